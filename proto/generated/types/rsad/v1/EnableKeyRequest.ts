// Original file: proto/rsad/v1/key_service.proto


export interface EnableKeyRequest {
  'name'?: (string);
}

export interface EnableKeyRequest__Output {
  'name': (string);
}
