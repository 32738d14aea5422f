// Original file: proto/rsad/v1/rsa_service.proto


export interface GetPrimeCountResponse {
  'extraCount'?: (number);
  'asn1Version'?: (number);
}

export interface GetPrimeCountResponse__Output {
  'extraCount': (number);
  'asn1Version': (number);
}
