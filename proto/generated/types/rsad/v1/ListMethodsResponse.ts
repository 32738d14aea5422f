// Original file: proto/rsad/v1/method_service.proto

import type { Method as _rsad_v1_Method, Method__Output as _rsad_v1_Method__Output } from './Method.js';

export interface ListMethodsResponse {
  'methods'?: (_rsad_v1_Method)[];
}

export interface ListMethodsResponse__Output {
  'methods': (_rsad_v1_Method__Output)[];
}
