// Original file: proto/rsad/v1/encoding_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';
import type { Encoding as _rsad_v1_Encoding, Encoding__Output as _rsad_v1_Encoding__Output } from './Encoding.js';

export interface EncodePrivateKeyRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'encoding'?: (_rsad_v1_Encoding);
  'cipher'?: (string);
  'passphrase'?: (Buffer | Uint8Array | string);
}

export interface EncodePrivateKeyRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'encoding': (_rsad_v1_Encoding__Output);
  'cipher': (string);
  'passphrase': (Buffer);
}
