// Original file: proto/rsad/v1/rsa_service.proto


export interface GetExtraPrimesResponse {
  'primes'?: (Buffer | Uint8Array | string)[];
  'exps'?: (Buffer | Uint8Array | string)[];
  'coeffs'?: (Buffer | Uint8Array | string)[];
}

export interface GetExtraPrimesResponse__Output {
  'primes': (Buffer)[];
  'exps': (Buffer)[];
  'coeffs': (Buffer)[];
}
