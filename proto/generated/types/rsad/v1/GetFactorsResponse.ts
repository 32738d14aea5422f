// Original file: proto/rsad/v1/rsa_service.proto


export interface GetFactorsResponse {
  'p'?: (Buffer | Uint8Array | string);
  'q'?: (Buffer | Uint8Array | string);
  'dmp1'?: (Buffer | Uint8Array | string);
  'dmq1'?: (Buffer | Uint8Array | string);
  'iqmp'?: (Buffer | Uint8Array | string);
}

export interface GetFactorsResponse__Output {
  'p': (Buffer);
  'q': (Buffer);
  'dmp1': (Buffer);
  'dmq1': (Buffer);
  'iqmp': (Buffer);
}
