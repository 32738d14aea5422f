// Original file: proto/rsad/v1/operation_service.proto


export interface SignPssResponse {
  'signature'?: (Buffer | Uint8Array | string);
  'keyVersion'?: (number);
}

export interface SignPssResponse__Output {
  'signature': (Buffer);
  'keyVersion': (number);
}
