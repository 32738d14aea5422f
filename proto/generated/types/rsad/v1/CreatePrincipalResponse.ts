// Original file: proto/rsad/v1/admin_service.proto

import type { Principal as _rsad_v1_Principal, Principal__Output as _rsad_v1_Principal__Output } from './Principal.js';

export interface CreatePrincipalResponse {
  'principal'?: (_rsad_v1_Principal | null);
  'token'?: (string);
}

export interface CreatePrincipalResponse__Output {
  'principal': (_rsad_v1_Principal__Output | null);
  'token': (string);
}
