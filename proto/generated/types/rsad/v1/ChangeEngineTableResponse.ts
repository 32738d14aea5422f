// Original file: proto/rsad/v1/method_service.proto


export interface ChangeEngineTableResponse {
}

export interface ChangeEngineTableResponse__Output {
}
