// Original file: proto/rsad/v1/rsa_service.proto


export interface ChangeFlagsResponse {
  'revision'?: (number);
}

export interface ChangeFlagsResponse__Output {
  'revision': (number);
}
