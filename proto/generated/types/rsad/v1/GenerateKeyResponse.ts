// Original file: proto/rsad/v1/rsa_service.proto


export interface GenerateKeyResponse {
  'stage'?: (number);
  'n'?: (number);
  'revision'?: (number);
}

export interface GenerateKeyResponse__Output {
  'stage': (number);
  'n': (number);
  'revision': (number);
}
