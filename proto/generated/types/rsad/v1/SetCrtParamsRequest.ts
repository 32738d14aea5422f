// Original file: proto/rsad/v1/rsa_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface SetCrtParamsRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'dmp1'?: (Buffer | Uint8Array | string);
  'dmq1'?: (Buffer | Uint8Array | string);
  'iqmp'?: (Buffer | Uint8Array | string);
}

export interface SetCrtParamsRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'dmp1': (Buffer);
  'dmq1': (Buffer);
  'iqmp': (Buffer);
}
