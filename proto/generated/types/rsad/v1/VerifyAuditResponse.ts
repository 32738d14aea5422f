// Original file: proto/rsad/v1/admin_service.proto

import type { Long } from '@grpc/proto-loader';

export interface VerifyAuditResponse {
  'intact'?: (boolean);
  'events'?: (number | string | Long);
  'head'?: (string);
  'problem'?: (string);
}

export interface VerifyAuditResponse__Output {
  'intact': (boolean);
  'events': (number);
  'head': (string);
  'problem': (string);
}
