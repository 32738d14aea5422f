// Original file: proto/rsad/v1/rsa_service.proto

import type { Method as _rsad_v1_Method, Method__Output as _rsad_v1_Method__Output } from './Method.js';
import type { Engine as _rsad_v1_Engine, Engine__Output as _rsad_v1_Engine__Output } from './Engine.js';

export interface GetKeyMethodResponse {
  'method'?: (_rsad_v1_Method | null);
  'engine'?: (_rsad_v1_Engine | null);
}

export interface GetKeyMethodResponse__Output {
  'method': (_rsad_v1_Method__Output | null);
  'engine': (_rsad_v1_Engine__Output | null);
}
