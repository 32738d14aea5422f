// Original file: proto/rsad/v1/common.proto

import type { Method as _rsad_v1_Method, Method__Output as _rsad_v1_Method__Output } from './Method.js';

export interface Engine {
  'id'?: (string);
  'name'?: (string);
  'method'?: (_rsad_v1_Method | null);
  'status'?: (string);
}

export interface Engine__Output {
  'id': (string);
  'name': (string);
  'method': (_rsad_v1_Method__Output | null);
  'status': (string);
}
