// Original file: proto/rsad/v1/operation_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';
import type { Hash as _rsad_v1_Hash, Hash__Output as _rsad_v1_Hash__Output } from './Hash.js';

export interface SignRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'hash'?: (_rsad_v1_Hash);
  'digest'?: (Buffer | Uint8Array | string);
}

export interface SignRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'hash': (_rsad_v1_Hash__Output);
  'digest': (Buffer);
}
