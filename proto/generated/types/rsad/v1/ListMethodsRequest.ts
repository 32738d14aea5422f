// Original file: proto/rsad/v1/method_service.proto


export interface ListMethodsRequest {
}

export interface ListMethodsRequest__Output {
}
