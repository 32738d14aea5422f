// Original file: proto/rsad/v1/rsa_service.proto


export interface GetSizeResponse {
  'size'?: (number);
  'bits'?: (number);
}

export interface GetSizeResponse__Output {
  'size': (number);
  'bits': (number);
}
