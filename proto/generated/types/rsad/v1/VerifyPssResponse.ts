// Original file: proto/rsad/v1/operation_service.proto


export interface VerifyPssResponse {
  'valid'?: (boolean);
  'keyVersion'?: (number);
  'errors'?: (number)[];
}

export interface VerifyPssResponse__Output {
  'valid': (boolean);
  'keyVersion': (number);
  'errors': (number)[];
}
