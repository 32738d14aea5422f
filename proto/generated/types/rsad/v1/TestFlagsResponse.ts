// Original file: proto/rsad/v1/rsa_service.proto


export interface TestFlagsResponse {
  'flags'?: (number);
}

export interface TestFlagsResponse__Output {
  'flags': (number);
}
