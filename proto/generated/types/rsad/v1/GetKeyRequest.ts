// Original file: proto/rsad/v1/key_service.proto


export interface GetKeyRequest {
  'name'?: (string);
  'version'?: (number);
}

export interface GetKeyRequest__Output {
  'name': (string);
  'version': (number);
}
