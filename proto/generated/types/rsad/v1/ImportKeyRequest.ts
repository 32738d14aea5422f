// Original file: proto/rsad/v1/key_service.proto

import type { KeySettings as _rsad_v1_KeySettings, KeySettings__Output as _rsad_v1_KeySettings__Output } from './KeySettings.js';

export interface ImportKeyRequest {
  'name'?: (string);
  'data'?: (Buffer | Uint8Array | string);
  'passphrase'?: (Buffer | Uint8Array | string);
  'settings'?: (_rsad_v1_KeySettings | null);
  'requestId'?: (string);
}

export interface ImportKeyRequest__Output {
  'name': (string);
  'data': (Buffer);
  'passphrase': (Buffer);
  'settings': (_rsad_v1_KeySettings__Output | null);
  'requestId': (string);
}
