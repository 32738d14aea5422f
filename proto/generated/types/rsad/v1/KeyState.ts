// Original file: proto/rsad/v1/key_service.proto

export const KeyState = {
  KEY_STATE_UNSPECIFIED: 0,
  KEY_STATE_ENABLED: 1,
  KEY_STATE_DISABLED: 2,
  KEY_STATE_PENDING_DELETION: 3,
} as const;

export type KeyState =
  | 'KEY_STATE_UNSPECIFIED'
  | 0
  | 'KEY_STATE_ENABLED'
  | 1
  | 'KEY_STATE_DISABLED'
  | 2
  | 'KEY_STATE_PENDING_DELETION'
  | 3

export type KeyState__Output = typeof KeyState[keyof typeof KeyState]
