// Original file: proto/rsad/v1/common.proto

export const Padding = {
  PADDING_UNSPECIFIED: 0,
  PADDING_PKCS1: 1,
  PADDING_NONE: 3,
  PADDING_OAEP: 4,
  PADDING_X931: 5,
} as const;

export type Padding =
  | 'PADDING_UNSPECIFIED'
  | 0
  | 'PADDING_PKCS1'
  | 1
  | 'PADDING_NONE'
  | 3
  | 'PADDING_OAEP'
  | 4
  | 'PADDING_X931'
  | 5

export type Padding__Output = typeof Padding[keyof typeof Padding]
