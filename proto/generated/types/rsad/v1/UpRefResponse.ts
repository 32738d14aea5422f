// Original file: proto/rsad/v1/rsa_service.proto


export interface UpRefResponse {
}

export interface UpRefResponse__Output {
}
