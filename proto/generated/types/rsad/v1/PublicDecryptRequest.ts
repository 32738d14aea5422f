// Original file: proto/rsad/v1/operation_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';
import type { Padding as _rsad_v1_Padding, Padding__Output as _rsad_v1_Padding__Output } from './Padding.js';

export interface PublicDecryptRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'padding'?: (_rsad_v1_Padding);
  'input'?: (Buffer | Uint8Array | string);
}

export interface PublicDecryptRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'padding': (_rsad_v1_Padding__Output);
  'input': (Buffer);
}
