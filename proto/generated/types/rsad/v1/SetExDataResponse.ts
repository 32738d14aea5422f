// Original file: proto/rsad/v1/rsa_service.proto


export interface SetExDataResponse {
  'revision'?: (number);
}

export interface SetExDataResponse__Output {
  'revision': (number);
}
