// Original file: proto/rsad/v1/key_service.proto


export interface ListKeysRequest {
  'pageSize'?: (number);
  'pageToken'?: (string);
  'prefix'?: (string);
  'labels'?: ({[key: string]: string});
}

export interface ListKeysRequest__Output {
  'pageSize': (number);
  'pageToken': (string);
  'prefix': (string);
  'labels': ({[key: string]: string});
}
