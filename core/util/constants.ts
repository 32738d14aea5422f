// Every value is OpenSSL 3.0's, so numbers copied from C code keep their meaning.

export const RSA_PKCS1_PADDING = 1;
export const RSA_SSLV23_PADDING = 2;
export const RSA_NO_PADDING = 3;
export const RSA_PKCS1_OAEP_PADDING = 4;
export const RSA_X931_PADDING = 5;
export const RSA_PKCS1_PSS_PADDING = 6;
export const RSA_PKCS1_WITH_TLS_PADDING = 7;
export const RSA_PKCS1_PADDING_SIZE = 11;

export const RSA_PSS_SALTLEN_DIGEST = -1;
export const RSA_PSS_SALTLEN_AUTO = -2;
export const RSA_PSS_SALTLEN_MAX = -3;
export const RSA_PSS_SALTLEN_MAX_SIGN = -2;

export const RSA_METHOD_FLAG_NO_CHECK = 0x1;
export const RSA_FLAG_CACHE_PUBLIC = 0x2;
export const RSA_FLAG_CACHE_PRIVATE = 0x4;
export const RSA_FLAG_BLINDING = 0x8;
export const RSA_FLAG_THREAD_SAFE = 0x10;
export const RSA_FLAG_EXT_PKEY = 0x20;
export const RSA_FLAG_SIGN_VER = 0x40;
export const RSA_FLAG_NO_BLINDING = 0x80;
export const RSA_FLAG_NO_CONSTTIME = 0;
export const RSA_FLAG_NO_EXP_CONSTTIME = 0;
export const RSA_FLAG_FIPS_METHOD = 0x400;
export const RSA_FLAG_NON_FIPS_ALLOW = 0x400;
export const RSA_FLAG_CHECKED = 0x800;
export const RSA_FLAG_TYPE_MASK = 0xf000;
export const RSA_FLAG_TYPE_RSA = 0;
export const RSA_FLAG_TYPE_RSASSAPSS = 0x1000;
export const RSA_FLAG_TYPE_RSAESOAEP = 0x2000;

export const RSA_ASN1_VERSION_DEFAULT = 0;
export const RSA_ASN1_VERSION_MULTI = 1;

export const RSA_3 = 3n;
export const RSA_F4 = 65537n;
export const OPENSSL_RSA_MAX_MODULUS_BITS = 16384;

export const NID_md5 = 4;
export const NID_sha1 = 64;
export const NID_md5_sha1 = 114;
export const NID_ripemd160 = 117;
export const NID_sha256 = 672;
export const NID_sha384 = 673;
export const NID_sha512 = 674;
export const NID_sha224 = 675;
export const NID_sha512_224 = 1094;
export const NID_sha512_256 = 1095;
export const NID_sha3_224 = 1096;
export const NID_sha3_256 = 1097;
export const NID_sha3_384 = 1098;
export const NID_sha3_512 = 1099;

export const ERR_LIB_RSA = 4;
export const ERR_LIB_PEM = 9;
export const ERR_LIB_CRYPTO = 15;
export const ERR_LIB_ENGINE = 38;
/** The library of the RSAD_R_* reasons, which OpenSSL does not have. */
export const ERR_LIB_USER = 128;
