// Original file: proto/rsad/v1/method_service.proto

import type { EngineChange as _rsad_v1_EngineChange, EngineChange__Output as _rsad_v1_EngineChange__Output } from './EngineChange.js';

export interface ChangeEngineTableRequest {
  'engine'?: (string);
  'change'?: (_rsad_v1_EngineChange);
}

export interface ChangeEngineTableRequest__Output {
  'engine': (string);
  'change': (_rsad_v1_EngineChange__Output);
}
