// Original file: proto/rsad/v1/admin_service.proto


export interface BackupRequest {
}

export interface BackupRequest__Output {
}
