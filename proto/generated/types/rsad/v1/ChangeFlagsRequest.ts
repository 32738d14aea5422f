// Original file: proto/rsad/v1/rsa_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface ChangeFlagsRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'set'?: (number);
  'clear'?: (number);
}

export interface ChangeFlagsRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'set': (number);
  'clear': (number);
}
