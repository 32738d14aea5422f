// Original file: proto/rsad/v1/admin_service.proto


export interface RevokePrincipalRequest {
  'name'?: (string);
}

export interface RevokePrincipalRequest__Output {
  'name': (string);
}
