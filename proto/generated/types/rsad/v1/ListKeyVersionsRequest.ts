// Original file: proto/rsad/v1/key_service.proto


export interface ListKeyVersionsRequest {
  'name'?: (string);
  'pageSize'?: (number);
  'pageToken'?: (string);
}

export interface ListKeyVersionsRequest__Output {
  'name': (string);
  'pageSize': (number);
  'pageToken': (string);
}
