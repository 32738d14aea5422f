// Original file: proto/rsad/v1/key_service.proto

import type { Key as _rsad_v1_Key, Key__Output as _rsad_v1_Key__Output } from './Key.js';

export interface ListKeysResponse {
  'keys'?: (_rsad_v1_Key)[];
  'nextPageToken'?: (string);
}

export interface ListKeysResponse__Output {
  'keys': (_rsad_v1_Key__Output)[];
  'nextPageToken': (string);
}
