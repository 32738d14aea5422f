// Original file: proto/rsad/v1/operation_service.proto


export interface PublicDecryptResponse {
  'output'?: (Buffer | Uint8Array | string);
  'keyVersion'?: (number);
}

export interface PublicDecryptResponse__Output {
  'output': (Buffer);
  'keyVersion': (number);
}
