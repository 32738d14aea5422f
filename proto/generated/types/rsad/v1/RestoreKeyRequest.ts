// Original file: proto/rsad/v1/key_service.proto


export interface RestoreKeyRequest {
  'name'?: (string);
}

export interface RestoreKeyRequest__Output {
  'name': (string);
}
