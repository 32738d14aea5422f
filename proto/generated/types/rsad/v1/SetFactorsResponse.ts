// Original file: proto/rsad/v1/rsa_service.proto


export interface SetFactorsResponse {
  'revision'?: (number);
}

export interface SetFactorsResponse__Output {
  'revision': (number);
}
