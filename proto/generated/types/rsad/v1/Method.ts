// Original file: proto/rsad/v1/common.proto


export interface Method {
  'name'?: (string);
  'flags'?: (number);
  'slots'?: (string)[];
  'loaded'?: (boolean);
}

export interface Method__Output {
  'name': (string);
  'flags': (number);
  'slots': (string)[];
  'loaded': (boolean);
}
