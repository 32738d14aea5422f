// Original file: proto/rsad/v1/encoding_service.proto


export interface EncodePrivateKeyResponse {
  'data'?: (Buffer | Uint8Array | string);
}

export interface EncodePrivateKeyResponse__Output {
  'data': (Buffer);
}
