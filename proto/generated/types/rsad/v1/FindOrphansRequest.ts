// Original file: proto/rsad/v1/admin_service.proto

import type { UInt32Value as _google_protobuf_UInt32Value, UInt32Value__Output as _google_protobuf_UInt32Value__Output } from '../../google/protobuf/UInt32Value.js';

export interface FindOrphansRequest {
  'engine'?: (string);
  'minAgeSeconds'?: (_google_protobuf_UInt32Value | null);
  'destroy'?: (boolean);
}

export interface FindOrphansRequest__Output {
  'engine': (string);
  'minAgeSeconds': (_google_protobuf_UInt32Value__Output | null);
  'destroy': (boolean);
}
