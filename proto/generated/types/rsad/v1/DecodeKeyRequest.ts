// Original file: proto/rsad/v1/encoding_service.proto

import type { Encoding as _rsad_v1_Encoding, Encoding__Output as _rsad_v1_Encoding__Output } from './Encoding.js';

export interface DecodeKeyRequest {
  'data'?: (Buffer | Uint8Array | string);
  'encoding'?: (_rsad_v1_Encoding);
  'passphrase'?: (Buffer | Uint8Array | string);
}

export interface DecodeKeyRequest__Output {
  'data': (Buffer);
  'encoding': (_rsad_v1_Encoding__Output);
  'passphrase': (Buffer);
}
