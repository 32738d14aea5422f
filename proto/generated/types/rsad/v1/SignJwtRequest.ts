// Original file: proto/rsad/v1/document_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface SignJwtRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'claims'?: (string);
  'algorithm'?: (string);
  'type'?: (string);
}

export interface SignJwtRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'claims': (string);
  'algorithm': (string);
  'type': (string);
}
