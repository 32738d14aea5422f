// Original file: proto/rsad/v1/operation_service.proto


export interface PrivateDecryptResponse {
  'output'?: (Buffer | Uint8Array | string);
  'keyVersion'?: (number);
}

export interface PrivateDecryptResponse__Output {
  'output': (Buffer);
  'keyVersion': (number);
}
