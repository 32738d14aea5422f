// Original file: proto/rsad/v1/key_service.proto

import type { KeySettings as _rsad_v1_KeySettings, KeySettings__Output as _rsad_v1_KeySettings__Output } from './KeySettings.js';

export interface CreateKeyRequest {
  'name'?: (string);
  'bits'?: (number);
  'primes'?: (number);
  'settings'?: (_rsad_v1_KeySettings | null);
  'requestId'?: (string);
}

export interface CreateKeyRequest__Output {
  'name': (string);
  'bits': (number);
  'primes': (number);
  'settings': (_rsad_v1_KeySettings__Output | null);
  'requestId': (string);
}
