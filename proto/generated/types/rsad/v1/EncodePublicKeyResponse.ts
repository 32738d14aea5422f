// Original file: proto/rsad/v1/encoding_service.proto


export interface EncodePublicKeyResponse {
  'data'?: (Buffer | Uint8Array | string);
  'fingerprint'?: (string);
  'keyVersion'?: (number);
}

export interface EncodePublicKeyResponse__Output {
  'data': (Buffer);
  'fingerprint': (string);
  'keyVersion': (number);
}
