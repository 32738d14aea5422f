// Original file: proto/rsad/v1/operation_service.proto


export interface PrivateEncryptResponse {
  'output'?: (Buffer | Uint8Array | string);
  'keyVersion'?: (number);
}

export interface PrivateEncryptResponse__Output {
  'output': (Buffer);
  'keyVersion': (number);
}
