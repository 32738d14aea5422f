// Original file: proto/rsad/v1/key_service.proto


export interface DisableKeyRequest {
  'name'?: (string);
}

export interface DisableKeyRequest__Output {
  'name': (string);
}
