// Original file: proto/rsad/v1/key_service.proto

import type { BoolValue as _google_protobuf_BoolValue, BoolValue__Output as _google_protobuf_BoolValue__Output } from '../../google/protobuf/BoolValue.js';
import type { UInt32Value as _google_protobuf_UInt32Value, UInt32Value__Output as _google_protobuf_UInt32Value__Output } from '../../google/protobuf/UInt32Value.js';
import type { Usage as _rsad_v1_Usage, Usage__Output as _rsad_v1_Usage__Output } from './Usage.js';

export interface UpdateKeyRequest {
  'name'?: (string);
  'setLabels'?: ({[key: string]: string});
  'removeLabels'?: (string)[];
  'jwks'?: (_google_protobuf_BoolValue | null);
  'rotationPeriodSeconds'?: (_google_protobuf_UInt32Value | null);
  'exportable'?: (_google_protobuf_BoolValue | null);
  'usages'?: (_rsad_v1_Usage)[];
}

export interface UpdateKeyRequest__Output {
  'name': (string);
  'setLabels': ({[key: string]: string});
  'removeLabels': (string)[];
  'jwks': (_google_protobuf_BoolValue__Output | null);
  'rotationPeriodSeconds': (_google_protobuf_UInt32Value__Output | null);
  'exportable': (_google_protobuf_BoolValue__Output | null);
  'usages': (_rsad_v1_Usage__Output)[];
}
