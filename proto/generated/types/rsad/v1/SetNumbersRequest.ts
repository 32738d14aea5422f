// Original file: proto/rsad/v1/rsa_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface SetNumbersRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'n'?: (Buffer | Uint8Array | string);
  'e'?: (Buffer | Uint8Array | string);
  'd'?: (Buffer | Uint8Array | string);
}

export interface SetNumbersRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'n': (Buffer);
  'e': (Buffer);
  'd': (Buffer);
}
