// Original file: proto/rsad/v1/rsa_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';
import type { BytesValue as _google_protobuf_BytesValue, BytesValue__Output as _google_protobuf_BytesValue__Output } from '../../google/protobuf/BytesValue.js';

export interface SetExDataRequest {
  'key'?: (_rsad_v1_KeyRef | null);
  'index'?: (number);
  'value'?: (_google_protobuf_BytesValue | null);
}

export interface SetExDataRequest__Output {
  'key': (_rsad_v1_KeyRef__Output | null);
  'index': (number);
  'value': (_google_protobuf_BytesValue__Output | null);
}
