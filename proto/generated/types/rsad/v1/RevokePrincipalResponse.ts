// Original file: proto/rsad/v1/admin_service.proto


export interface RevokePrincipalResponse {
}

export interface RevokePrincipalResponse__Output {
}
