// Original file: proto/rsad/v1/key_service.proto

import type { KeyRef as _rsad_v1_KeyRef, KeyRef__Output as _rsad_v1_KeyRef__Output } from './KeyRef.js';
import type { KeyState as _rsad_v1_KeyState, KeyState__Output as _rsad_v1_KeyState__Output } from './KeyState.js';
import type { KeyVersion as _rsad_v1_KeyVersion, KeyVersion__Output as _rsad_v1_KeyVersion__Output } from './KeyVersion.js';
import type { Usage as _rsad_v1_Usage, Usage__Output as _rsad_v1_Usage__Output } from './Usage.js';
import type { Timestamp as _google_protobuf_Timestamp, Timestamp__Output as _google_protobuf_Timestamp__Output } from '../../google/protobuf/Timestamp.js';

export interface Key {
  'ref'?: (_rsad_v1_KeyRef | null);
  'state'?: (_rsad_v1_KeyState);
  'primary'?: (_rsad_v1_KeyVersion | null);
  'latestVersion'?: (number);
  'usages'?: (_rsad_v1_Usage)[];
  'exportable'?: (boolean);
  'method'?: (string);
  'engine'?: (string);
  'flags'?: (number);
  'labels'?: ({[key: string]: string});
  'jwks'?: (boolean);
  'rotationPeriodSeconds'?: (number);
  'createTime'?: (_google_protobuf_Timestamp | null);
  'rotateTime'?: (_google_protobuf_Timestamp | null);
  'activateTime'?: (_google_protobuf_Timestamp | null);
  'deleteTime'?: (_google_protobuf_Timestamp | null);
}

export interface Key__Output {
  'ref': (_rsad_v1_KeyRef__Output | null);
  'state': (_rsad_v1_KeyState__Output);
  'primary': (_rsad_v1_KeyVersion__Output | null);
  'latestVersion': (number);
  'usages': (_rsad_v1_Usage__Output)[];
  'exportable': (boolean);
  'method': (string);
  'engine': (string);
  'flags': (number);
  'labels': ({[key: string]: string});
  'jwks': (boolean);
  'rotationPeriodSeconds': (number);
  'createTime': (_google_protobuf_Timestamp__Output | null);
  'rotateTime': (_google_protobuf_Timestamp__Output | null);
  'activateTime': (_google_protobuf_Timestamp__Output | null);
  'deleteTime': (_google_protobuf_Timestamp__Output | null);
}
