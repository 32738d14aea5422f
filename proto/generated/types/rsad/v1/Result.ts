// Original file: proto/rsad/v1/operation_service.proto

import type { Failure as _rsad_v1_Failure, Failure__Output as _rsad_v1_Failure__Output } from './Failure.js';

export interface Result {
  'id'?: (number);
  'failure'?: (_rsad_v1_Failure | null);
  'output'?: (Buffer | Uint8Array | string);
  'valid'?: (boolean);
  'keyVersion'?: (number);
  'errors'?: (number)[];
  'token'?: (string);
}

export interface Result__Output {
  'id': (number);
  'failure': (_rsad_v1_Failure__Output | null);
  'output': (Buffer);
  'valid': (boolean);
  'keyVersion': (number);
  'errors': (number)[];
  'token': (string);
}
