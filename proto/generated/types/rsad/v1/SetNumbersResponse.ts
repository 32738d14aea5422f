// Original file: proto/rsad/v1/rsa_service.proto


export interface SetNumbersResponse {
  'revision'?: (number);
}

export interface SetNumbersResponse__Output {
  'revision': (number);
}
