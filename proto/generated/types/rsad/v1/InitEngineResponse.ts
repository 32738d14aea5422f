// Original file: proto/rsad/v1/method_service.proto


export interface InitEngineResponse {
}

export interface InitEngineResponse__Output {
}
