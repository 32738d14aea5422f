// Original file: proto/rsad/v1/operation_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';
import type { Hash as _rsad_v1_Hash, Hash__Output as _rsad_v1_Hash__Output } from './Hash.js';

export interface SignPssRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'hash'?: (_rsad_v1_Hash);
  'digest'?: (Buffer | Uint8Array | string);
  'mgf1Hash'?: (_rsad_v1_Hash);
  'saltLength'?: (number);
}

export interface SignPssRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'hash': (_rsad_v1_Hash__Output);
  'digest': (Buffer);
  'mgf1Hash': (_rsad_v1_Hash__Output);
  'saltLength': (number);
}
