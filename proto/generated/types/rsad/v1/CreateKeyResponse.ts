// Original file: proto/rsad/v1/key_service.proto

import type { Key as _rsad_v1_Key, Key__Output as _rsad_v1_Key__Output } from './Key.js';

export interface CreateKeyResponse {
  'key'?: (_rsad_v1_Key | null);
}

export interface CreateKeyResponse__Output {
  'key': (_rsad_v1_Key__Output | null);
}
