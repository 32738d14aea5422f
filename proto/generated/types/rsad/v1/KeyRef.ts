// Original file: proto/rsad/v1/common.proto


export interface KeyRef {
  'name'?: (string);
  'version'?: (number);
  'id'?: (string);
  'revision'?: (number);
}

export interface KeyRef__Output {
  'name': (string);
  'version': (number);
  'id': (string);
  'revision': (number);
}
