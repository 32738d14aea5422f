// Original file: proto/rsad/v1/operation_service.proto

import type { Operation as _rsad_v1_Operation, Operation__Output as _rsad_v1_Operation__Output } from './Operation.js';

export interface StreamRequest {
  'operations'?: (_rsad_v1_Operation)[];
}

export interface StreamRequest__Output {
  'operations': (_rsad_v1_Operation__Output)[];
}
