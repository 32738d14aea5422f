// Original file: proto/rsad/v1/operation_service.proto


export interface PublicEncryptResponse {
  'output'?: (Buffer | Uint8Array | string);
  'keyVersion'?: (number);
}

export interface PublicEncryptResponse__Output {
  'output': (Buffer);
  'keyVersion': (number);
}
