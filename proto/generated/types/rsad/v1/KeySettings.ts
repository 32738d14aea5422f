// Original file: proto/rsad/v1/key_service.proto

import type { Usage as _rsad_v1_Usage, Usage__Output as _rsad_v1_Usage__Output } from './Usage.js';

export interface KeySettings {
  'method'?: (string);
  'engine'?: (string);
  'usages'?: (_rsad_v1_Usage)[];
  'exportable'?: (boolean);
  'labels'?: ({[key: string]: string});
  'jwks'?: (boolean);
  'rotationPeriodSeconds'?: (number);
}

export interface KeySettings__Output {
  'method': (string);
  'engine': (string);
  'usages': (_rsad_v1_Usage__Output)[];
  'exportable': (boolean);
  'labels': ({[key: string]: string});
  'jwks': (boolean);
  'rotationPeriodSeconds': (number);
}
