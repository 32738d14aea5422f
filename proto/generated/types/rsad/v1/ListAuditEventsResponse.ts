// Original file: proto/rsad/v1/admin_service.proto

import type { AuditEvent as _rsad_v1_AuditEvent, AuditEvent__Output as _rsad_v1_AuditEvent__Output } from './AuditEvent.js';

export interface ListAuditEventsResponse {
  'events'?: (_rsad_v1_AuditEvent)[];
  'nextPageToken'?: (string);
}

export interface ListAuditEventsResponse__Output {
  'events': (_rsad_v1_AuditEvent__Output)[];
  'nextPageToken': (string);
}
