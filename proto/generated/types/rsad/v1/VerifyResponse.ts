// Original file: proto/rsad/v1/operation_service.proto


export interface VerifyResponse {
  'valid'?: (boolean);
  'keyVersion'?: (number);
  'errors'?: (number)[];
}

export interface VerifyResponse__Output {
  'valid': (boolean);
  'keyVersion': (number);
  'errors': (number)[];
}
