// Original file: proto/rsad/v1/rsa_service.proto


export interface NewExIndexResponse {
  'index'?: (number);
}

export interface NewExIndexResponse__Output {
  'index': (number);
}
