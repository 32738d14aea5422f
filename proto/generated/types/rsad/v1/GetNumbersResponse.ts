// Original file: proto/rsad/v1/rsa_service.proto


export interface GetNumbersResponse {
  'n'?: (Buffer | Uint8Array | string);
  'e'?: (Buffer | Uint8Array | string);
  'd'?: (Buffer | Uint8Array | string);
}

export interface GetNumbersResponse__Output {
  'n': (Buffer);
  'e': (Buffer);
  'd': (Buffer);
}
