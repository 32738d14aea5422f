// Original file: proto/rsad/v1/operation_service.proto


export interface Failure {
  'status'?: (number);
  'code'?: (string);
  'message'?: (string);
  'errors'?: (number)[];
  'retryAfterMs'?: (number);
}

export interface Failure__Output {
  'status': (number);
  'code': (string);
  'message': (string);
  'errors': (number)[];
  'retryAfterMs': (number);
}
