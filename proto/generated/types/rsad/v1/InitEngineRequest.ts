// Original file: proto/rsad/v1/method_service.proto


export interface InitEngineRequest {
  'engine'?: (string);
}

export interface InitEngineRequest__Output {
  'engine': (string);
}
