// Original file: proto/rsad/v1/key_service.proto

import type { KeyVersion as _rsad_v1_KeyVersion, KeyVersion__Output as _rsad_v1_KeyVersion__Output } from './KeyVersion.js';

export interface ListKeyVersionsResponse {
  'versions'?: (_rsad_v1_KeyVersion)[];
  'nextPageToken'?: (string);
}

export interface ListKeyVersionsResponse__Output {
  'versions': (_rsad_v1_KeyVersion__Output)[];
  'nextPageToken': (string);
}
