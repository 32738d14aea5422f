// Original file: proto/rsad/v1/key_service.proto


export interface RotateKeyRequest {
  'name'?: (string);
  'staged'?: (boolean);
  'requestId'?: (string);
}

export interface RotateKeyRequest__Output {
  'name': (string);
  'staged': (boolean);
  'requestId': (string);
}
