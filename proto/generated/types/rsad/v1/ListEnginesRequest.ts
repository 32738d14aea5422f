// Original file: proto/rsad/v1/method_service.proto


export interface ListEnginesRequest {
}

export interface ListEnginesRequest__Output {
}
