// Original file: proto/rsad/v1/rsa_service.proto


export interface NewExIndexRequest {
  'name'?: (string);
}

export interface NewExIndexRequest__Output {
  'name': (string);
}
