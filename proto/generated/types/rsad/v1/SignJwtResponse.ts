// Original file: proto/rsad/v1/document_service.proto


export interface SignJwtResponse {
  'token'?: (string);
  'keyVersion'?: (number);
}

export interface SignJwtResponse__Output {
  'token': (string);
  'keyVersion': (number);
}
