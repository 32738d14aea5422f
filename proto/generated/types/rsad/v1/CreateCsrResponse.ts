// Original file: proto/rsad/v1/document_service.proto


export interface CreateCsrResponse {
  'pem'?: (string);
  'keyVersion'?: (number);
}

export interface CreateCsrResponse__Output {
  'pem': (string);
  'keyVersion': (number);
}
