// Original file: proto/rsad/v1/encoding_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface CopyPrivateKeyRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'whole'?: (boolean);
}

export interface CopyPrivateKeyRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'whole': (boolean);
}
