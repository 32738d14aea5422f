// Original file: proto/rsad/v1/method_service.proto

export const EngineChange = {
  ENGINE_CHANGE_UNSPECIFIED: 0,
  ENGINE_CHANGE_REGISTER: 1,
  ENGINE_CHANGE_UNREGISTER: 2,
  ENGINE_CHANGE_SET_DEFAULT: 3,
} as const;

export type EngineChange =
  | 'ENGINE_CHANGE_UNSPECIFIED'
  | 0
  | 'ENGINE_CHANGE_REGISTER'
  | 1
  | 'ENGINE_CHANGE_UNREGISTER'
  | 2
  | 'ENGINE_CHANGE_SET_DEFAULT'
  | 3

export type EngineChange__Output = typeof EngineChange[keyof typeof EngineChange]
