// Original file: proto/rsad/v1/key_service.proto

import type { KeySettings as _rsad_v1_KeySettings, KeySettings__Output as _rsad_v1_KeySettings__Output } from './KeySettings.js';

export interface AdoptKeyRequest {
  'name'?: (string);
  'uri'?: (string);
  'settings'?: (_rsad_v1_KeySettings | null);
  'requestId'?: (string);
}

export interface AdoptKeyRequest__Output {
  'name': (string);
  'uri': (string);
  'settings': (_rsad_v1_KeySettings__Output | null);
  'requestId': (string);
}
