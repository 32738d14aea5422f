// Original file: proto/rsad/v1/rsa_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface GenerateKeyRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'bits'?: (number);
  'e'?: (Buffer | Uint8Array | string);
  'multiPrime'?: (boolean);
  'primes'?: (number);
  'sparseProgress'?: (boolean);
}

export interface GenerateKeyRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'bits': (number);
  'e': (Buffer);
  'multiPrime': (boolean);
  'primes': (number);
  'sparseProgress': (boolean);
}
