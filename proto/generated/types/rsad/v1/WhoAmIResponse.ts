// Original file: proto/rsad/v1/admin_service.proto

import type { Principal as _rsad_v1_Principal, Principal__Output as _rsad_v1_Principal__Output } from './Principal.js';

export interface WhoAmIResponse {
  'principal'?: (_rsad_v1_Principal | null);
}

export interface WhoAmIResponse__Output {
  'principal': (_rsad_v1_Principal__Output | null);
}
