// Original file: proto/rsad/v1/method_service.proto


export interface SetDefaultMethodRequest {
  'method'?: (string);
}

export interface SetDefaultMethodRequest__Output {
  'method': (string);
}
