// Original file: proto/rsad/v1/method_service.proto


export interface SetDefaultMethodResponse {
}

export interface SetDefaultMethodResponse__Output {
}
