// Original file: proto/rsad/v1/common.proto

export const Hash = {
  HASH_UNSPECIFIED: 0,
  HASH_MD5: 4,
  HASH_SHA1: 64,
  HASH_MD5_SHA1: 114,
  HASH_RIPEMD160: 117,
  HASH_SHA256: 672,
  HASH_SHA384: 673,
  HASH_SHA512: 674,
  HASH_SHA224: 675,
  HASH_SHA512_224: 1094,
  HASH_SHA512_256: 1095,
  HASH_SHA3_224: 1096,
  HASH_SHA3_256: 1097,
  HASH_SHA3_384: 1098,
  HASH_SHA3_512: 1099,
} as const;

export type Hash =
  | 'HASH_UNSPECIFIED'
  | 0
  | 'HASH_MD5'
  | 4
  | 'HASH_SHA1'
  | 64
  | 'HASH_MD5_SHA1'
  | 114
  | 'HASH_RIPEMD160'
  | 117
  | 'HASH_SHA256'
  | 672
  | 'HASH_SHA384'
  | 673
  | 'HASH_SHA512'
  | 674
  | 'HASH_SHA224'
  | 675
  | 'HASH_SHA512_224'
  | 1094
  | 'HASH_SHA512_256'
  | 1095
  | 'HASH_SHA3_224'
  | 1096
  | 'HASH_SHA3_256'
  | 1097
  | 'HASH_SHA3_384'
  | 1098
  | 'HASH_SHA3_512'
  | 1099

export type Hash__Output = typeof Hash[keyof typeof Hash]
