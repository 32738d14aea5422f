// Original file: proto/rsad/v1/rsa_service.proto


export interface SetKeyMethodResponse {
  'revision'?: (number);
}

export interface SetKeyMethodResponse__Output {
  'revision': (number);
}
