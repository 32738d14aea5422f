// Original file: proto/rsad/v1/document_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface CreateCsrRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'subject'?: (string);
  'altNames'?: (string)[];
}

export interface CreateCsrRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'subject': (string);
  'altNames': (string)[];
}
