// Original file: proto/rsad/v1/key_service.proto

import type { KeyVersion as _rsad_v1_KeyVersion, KeyVersion__Output as _rsad_v1_KeyVersion__Output } from './KeyVersion.js';

export interface RetireKeyVersionResponse {
  'version'?: (_rsad_v1_KeyVersion | null);
}

export interface RetireKeyVersionResponse__Output {
  'version': (_rsad_v1_KeyVersion__Output | null);
}
