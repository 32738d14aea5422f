// Original file: proto/rsad/v1/admin_service.proto

import type { Orphan as _rsad_v1_Orphan, Orphan__Output as _rsad_v1_Orphan__Output } from './Orphan.js';

export interface FindOrphansResponse {
  'orphans'?: (_rsad_v1_Orphan)[];
}

export interface FindOrphansResponse__Output {
  'orphans': (_rsad_v1_Orphan__Output)[];
}
