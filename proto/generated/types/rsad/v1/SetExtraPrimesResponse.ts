// Original file: proto/rsad/v1/rsa_service.proto


export interface SetExtraPrimesResponse {
  'revision'?: (number);
}

export interface SetExtraPrimesResponse__Output {
  'revision': (number);
}
