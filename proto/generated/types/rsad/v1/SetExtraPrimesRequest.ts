// Original file: proto/rsad/v1/rsa_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface SetExtraPrimesRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'primes'?: (Buffer | Uint8Array | string)[];
  'exps'?: (Buffer | Uint8Array | string)[];
  'coeffs'?: (Buffer | Uint8Array | string)[];
}

export interface SetExtraPrimesRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'primes': (Buffer)[];
  'exps': (Buffer)[];
  'coeffs': (Buffer)[];
}
