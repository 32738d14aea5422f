// Original file: proto/rsad/v1/method_service.proto

import type { Engine as _rsad_v1_Engine, Engine__Output as _rsad_v1_Engine__Output } from './Engine.js';

export interface GetEngineResponse {
  'engine'?: (_rsad_v1_Engine | null);
}

export interface GetEngineResponse__Output {
  'engine': (_rsad_v1_Engine__Output | null);
}
