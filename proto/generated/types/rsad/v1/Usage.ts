// Original file: proto/rsad/v1/key_service.proto

export const Usage = {
  USAGE_UNSPECIFIED: 0,
  USAGE_SIGN: 1,
  USAGE_DECRYPT: 2,
  USAGE_DECRYPT_PKCS1: 3,
  USAGE_RAW: 4,
} as const;

export type Usage =
  | 'USAGE_UNSPECIFIED'
  | 0
  | 'USAGE_SIGN'
  | 1
  | 'USAGE_DECRYPT'
  | 2
  | 'USAGE_DECRYPT_PKCS1'
  | 3
  | 'USAGE_RAW'
  | 4

export type Usage__Output = typeof Usage[keyof typeof Usage]
