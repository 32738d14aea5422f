// Original file: proto/rsad/v1/admin_service.proto

import type { Timestamp as _google_protobuf_Timestamp, Timestamp__Output as _google_protobuf_Timestamp__Output } from '../../google/protobuf/Timestamp.js';

export interface Orphan {
  'reference'?: (string);
  'createTime'?: (_google_protobuf_Timestamp | null);
}

export interface Orphan__Output {
  'reference': (string);
  'createTime': (_google_protobuf_Timestamp__Output | null);
}
