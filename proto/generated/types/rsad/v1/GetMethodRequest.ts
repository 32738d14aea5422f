// Original file: proto/rsad/v1/method_service.proto


export interface GetMethodRequest {
  'name'?: (string);
}

export interface GetMethodRequest__Output {
  'name': (string);
}
