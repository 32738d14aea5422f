// Original file: proto/rsad/v1/rsa_service.proto

import type { BytesValue as _google_protobuf_BytesValue, BytesValue__Output as _google_protobuf_BytesValue__Output } from '../../google/protobuf/BytesValue.js';

export interface GetExDataResponse {
  'value'?: (_google_protobuf_BytesValue | null);
}

export interface GetExDataResponse__Output {
  'value': (_google_protobuf_BytesValue__Output | null);
}
