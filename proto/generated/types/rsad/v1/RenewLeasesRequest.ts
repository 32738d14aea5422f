// Original file: proto/rsad/v1/rsa_service.proto


export interface RenewLeasesRequest {
  'ids'?: (string)[];
}

export interface RenewLeasesRequest__Output {
  'ids': (string)[];
}
