// Original file: proto/rsad/v1/admin_service.proto

import type { Principal as _rsad_v1_Principal, Principal__Output as _rsad_v1_Principal__Output } from './Principal.js';

export interface ListPrincipalsResponse {
  'principals'?: (_rsad_v1_Principal)[];
  'nextPageToken'?: (string);
}

export interface ListPrincipalsResponse__Output {
  'principals': (_rsad_v1_Principal__Output)[];
  'nextPageToken': (string);
}
