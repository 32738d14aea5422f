// Original file: proto/rsad/v1/operation_service.proto


export interface SignResponse {
  'signature'?: (Buffer | Uint8Array | string);
  'keyVersion'?: (number);
}

export interface SignResponse__Output {
  'signature': (Buffer);
  'keyVersion': (number);
}
