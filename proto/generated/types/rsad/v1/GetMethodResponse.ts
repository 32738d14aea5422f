// Original file: proto/rsad/v1/method_service.proto

import type { Method as _rsad_v1_Method, Method__Output as _rsad_v1_Method__Output } from './Method.js';

export interface GetMethodResponse {
  'method'?: (_rsad_v1_Method | null);
}

export interface GetMethodResponse__Output {
  'method': (_rsad_v1_Method__Output | null);
}
