// Original file: proto/rsad/v1/operation_service.proto

import type { Result as _rsad_v1_Result, Result__Output as _rsad_v1_Result__Output } from './Result.js';

export interface StreamResponse {
  'results'?: (_rsad_v1_Result)[];
}

export interface StreamResponse__Output {
  'results': (_rsad_v1_Result__Output)[];
}
