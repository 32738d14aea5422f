// Original file: proto/rsad/v1/rsa_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface SetFactorsRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'p'?: (Buffer | Uint8Array | string);
  'q'?: (Buffer | Uint8Array | string);
}

export interface SetFactorsRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'p': (Buffer);
  'q': (Buffer);
}
