// Original file: proto/rsad/v1/admin_service.proto


export interface CreatePrincipalRequest {
  'name'?: (string);
  'allow'?: (string)[];
  'ttlSeconds'?: (number);
  'certificate'?: (string);
}

export interface CreatePrincipalRequest__Output {
  'name': (string);
  'allow': (string)[];
  'ttlSeconds': (number);
  'certificate': (string);
}
