// Original file: proto/rsad/v1/rsa_service.proto


export interface NewRsaRequest {
  'engine'?: (string);
}

export interface NewRsaRequest__Output {
  'engine': (string);
}
