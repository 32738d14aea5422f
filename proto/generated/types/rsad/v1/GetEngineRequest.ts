// Original file: proto/rsad/v1/method_service.proto


export interface GetEngineRequest {
  'id'?: (string);
  'step'?: (number);
}

export interface GetEngineRequest__Output {
  'id': (string);
  'step': (number);
}
