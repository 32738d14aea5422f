// Original file: proto/rsad/v1/method_service.proto

import type { Method as _rsad_v1_Method, Method__Output as _rsad_v1_Method__Output } from './Method.js';
import type { Engine as _rsad_v1_Engine, Engine__Output as _rsad_v1_Engine__Output } from './Engine.js';

export interface GetDefaultsResponse {
  'builtInMethod'?: (_rsad_v1_Method | null);
  'method'?: (_rsad_v1_Method | null);
  'engine'?: (_rsad_v1_Engine | null);
}

export interface GetDefaultsResponse__Output {
  'builtInMethod': (_rsad_v1_Method__Output | null);
  'method': (_rsad_v1_Method__Output | null);
  'engine': (_rsad_v1_Engine__Output | null);
}
