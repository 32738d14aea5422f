// Original file: proto/rsad/v1/rsa_service.proto


export interface RenewLeasesResponse {
  'leaseSeconds'?: (number);
}

export interface RenewLeasesResponse__Output {
  'leaseSeconds': (number);
}
