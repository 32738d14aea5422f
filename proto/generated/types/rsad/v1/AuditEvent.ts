// Original file: proto/rsad/v1/admin_service.proto

import type { Timestamp as _google_protobuf_Timestamp, Timestamp__Output as _google_protobuf_Timestamp__Output } from '../../google/protobuf/Timestamp.js';
import type { Long } from '@grpc/proto-loader';

export interface AuditEvent {
  'sequence'?: (number | string | Long);
  'time'?: (_google_protobuf_Timestamp | null);
  'principal'?: (string);
  'action'?: (string);
  'key'?: (string);
  'keyVersion'?: (number);
  'details'?: (string);
}

export interface AuditEvent__Output {
  'sequence': (number);
  'time': (_google_protobuf_Timestamp__Output | null);
  'principal': (string);
  'action': (string);
  'key': (string);
  'keyVersion': (number);
  'details': (string);
}
