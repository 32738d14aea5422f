// Original file: proto/rsad/v1/method_service.proto

import type { Engine as _rsad_v1_Engine, Engine__Output as _rsad_v1_Engine__Output } from './Engine.js';

export interface ListEnginesResponse {
  'engines'?: (_rsad_v1_Engine)[];
}

export interface ListEnginesResponse__Output {
  'engines': (_rsad_v1_Engine__Output)[];
}
