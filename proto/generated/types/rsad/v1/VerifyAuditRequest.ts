// Original file: proto/rsad/v1/admin_service.proto


export interface VerifyAuditRequest {
  'earlierHead'?: (string);
}

export interface VerifyAuditRequest__Output {
  'earlierHead': (string);
}
