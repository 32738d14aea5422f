// Original file: proto/rsad/v1/admin_service.proto


export interface WhoAmIRequest {
}

export interface WhoAmIRequest__Output {
}
