// Original file: proto/rsad/v1/rsa_service.proto


export interface SetCrtParamsResponse {
  'revision'?: (number);
}

export interface SetCrtParamsResponse__Output {
  'revision': (number);
}
