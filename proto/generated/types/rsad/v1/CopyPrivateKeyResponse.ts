// Original file: proto/rsad/v1/encoding_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface CopyPrivateKeyResponse {
  'key'?: (_rsad_v1_KeyRef | null);
  'leaseSeconds'?: (number);
}

export interface CopyPrivateKeyResponse__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'leaseSeconds': (number);
}
