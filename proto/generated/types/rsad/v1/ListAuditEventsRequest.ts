// Original file: proto/rsad/v1/admin_service.proto


export interface ListAuditEventsRequest {
  'pageSize'?: (number);
  'pageToken'?: (string);
}

export interface ListAuditEventsRequest__Output {
  'pageSize': (number);
  'pageToken': (string);
}
