// Original file: proto/rsad/v1/key_service.proto

export const VersionState = {
  VERSION_STATE_UNSPECIFIED: 0,
  VERSION_STATE_PRIMARY: 1,
  VERSION_STATE_ACTIVE: 2,
  VERSION_STATE_STAGED: 3,
  VERSION_STATE_RETIRED: 4,
} as const;

export type VersionState =
  | 'VERSION_STATE_UNSPECIFIED'
  | 0
  | 'VERSION_STATE_PRIMARY'
  | 1
  | 'VERSION_STATE_ACTIVE'
  | 2
  | 'VERSION_STATE_STAGED'
  | 3
  | 'VERSION_STATE_RETIRED'
  | 4

export type VersionState__Output = typeof VersionState[keyof typeof VersionState]
