// Original file: proto/rsad/v1/rsa_service.proto


export interface CheckKeyResponse {
}

export interface CheckKeyResponse__Output {
}
