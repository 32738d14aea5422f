// Original file: proto/rsad/v1/rsa_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';

export interface GetNumbersRequest {
  'key'?: (_rsad_v1_KeyRef | null);
}

export interface GetNumbersRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
}
