// Original file: proto/rsad/v1/method_service.proto


export interface GetDefaultsRequest {
}

export interface GetDefaultsRequest__Output {
}
