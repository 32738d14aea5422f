// Original file: proto/rsad/v1/admin_service.proto


export interface ListPrincipalsRequest {
  'pageSize'?: (number);
  'pageToken'?: (string);
}

export interface ListPrincipalsRequest__Output {
  'pageSize': (number);
  'pageToken': (string);
}
