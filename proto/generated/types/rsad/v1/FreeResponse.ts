// Original file: proto/rsad/v1/rsa_service.proto


export interface FreeResponse {
}

export interface FreeResponse__Output {
}
