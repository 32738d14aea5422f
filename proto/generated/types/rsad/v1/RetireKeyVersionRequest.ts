// Original file: proto/rsad/v1/key_service.proto


export interface RetireKeyVersionRequest {
  'name'?: (string);
  'version'?: (number);
  'undo'?: (boolean);
}

export interface RetireKeyVersionRequest__Output {
  'name': (string);
  'version': (number);
  'undo': (boolean);
}
