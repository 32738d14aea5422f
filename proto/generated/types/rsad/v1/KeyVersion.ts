// Original file: proto/rsad/v1/key_service.proto

import type { VersionState as _rsad_v1_VersionState, VersionState__Output as _rsad_v1_VersionState__Output } from './VersionState.js';
import type { Timestamp as _google_protobuf_Timestamp, Timestamp__Output as _google_protobuf_Timestamp__Output } from '../../google/protobuf/Timestamp.js';

export interface KeyVersion {
  'version'?: (number);
  'state'?: (_rsad_v1_VersionState);
  'bits'?: (number);
  'primes'?: (number);
  'hasPrivateKey'?: (boolean);
  'fingerprint'?: (string);
  'kid'?: (string);
  'createTime'?: (_google_protobuf_Timestamp | null);
}

export interface KeyVersion__Output {
  'version': (number);
  'state': (_rsad_v1_VersionState__Output);
  'bits': (number);
  'primes': (number);
  'hasPrivateKey': (boolean);
  'fingerprint': (string);
  'kid': (string);
  'createTime': (_google_protobuf_Timestamp__Output | null);
}
