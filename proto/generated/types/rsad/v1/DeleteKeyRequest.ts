// Original file: proto/rsad/v1/key_service.proto

import type { UInt32Value as _google_protobuf_UInt32Value, UInt32Value__Output as _google_protobuf_UInt32Value__Output } from '../../google/protobuf/UInt32Value.js';

export interface DeleteKeyRequest {
  'name'?: (string);
  'waitSeconds'?: (_google_protobuf_UInt32Value | null);
}

export interface DeleteKeyRequest__Output {
  'name': (string);
  'waitSeconds': (_google_protobuf_UInt32Value__Output | null);
}
