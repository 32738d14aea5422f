// Every value is OpenSSL 3.0's, so numbers copied from C code keep their meaning.

/**
 * PKCS #1 v1.5 padding, for signatures and for encryption.
 *
 * **Warning:** for encryption it invites padding-oracle attacks (Bleichenbacher, Marvin), so use
 * RSA_PKCS1_OAEP_PADDING. Decrypting a bad ciphertext gives a pseudo-random message, not an error. For signatures it
 * is sound.
 */
export const RSA_PKCS1_PADDING = 1;
/**
 * SSL 2's padding. Every operation refuses it with RSA_R_UNKNOWN_PADDING_TYPE.
 *
 * **Warning:** it is obsolete, and has the weaknesses of RSA_PKCS1_PADDING.
 */
export const RSA_SSLV23_PADDING = 2;
/**
 * Raw RSA: the input is one block of exactly RSA_size bytes.
 *
 * **Warning:** with no padding of your own, ciphertexts can be guessed and altered, and signatures forged. Whoever may
 * use it can both sign and decrypt anything.
 */
export const RSA_NO_PADDING = 3;
/** OAEP, the padding to choose for encryption. It uses SHA-1 unless the options name another hash. */
export const RSA_PKCS1_OAEP_PADDING = 4;
/**
 * ANSI X9.31 signature padding. The caller appends the hash's id byte to the digest.
 *
 * **Warning:** the standard is withdrawn. Use it only with a peer that needs it, and otherwise sign with PSS.
 */
export const RSA_X931_PADDING = 5;
/** OpenSSL's number for PSS. No function takes it as `padding`: call RSA_sign_pss_mgf1. */
export const RSA_PKCS1_PSS_PADDING = 6;
/**
 * The padding of TLS's RSA key exchange. Every operation refuses it with RSA_R_UNKNOWN_PADDING_TYPE.
 *
 * **Warning:** it has the weaknesses of RSA_PKCS1_PADDING.
 */
export const RSA_PKCS1_WITH_TLS_PADDING = 7;
/** The bytes that PKCS #1 v1.5 padding needs: a message may have RSA_size minus this many. */
export const RSA_PKCS1_PADDING_SIZE = 11;

/** A PSS salt as long as the digest: the usual choice, and the one that JWTs need. */
export const RSA_PSS_SALTLEN_DIGEST = -1;
/** When verifying, accepts a PSS salt of any length. When signing, the longest that fits. */
export const RSA_PSS_SALTLEN_AUTO = -2;
/** The longest PSS salt that fits the key. */
export const RSA_PSS_SALTLEN_MAX = -3;
/** An older name for RSA_PSS_SALTLEN_AUTO: when signing, the longest salt that fits. */
export const RSA_PSS_SALTLEN_MAX_SIGN = -2;

/** On a method: a server's import does not check that the private half matches the public half. */
export const RSA_METHOD_FLAG_NO_CHECK = 0x1;
/** In libcrypto, caches values for public operations. It is only stored, and changes nothing here. */
export const RSA_FLAG_CACHE_PUBLIC = 0x2;
/** In libcrypto, caches values for private operations. It is only stored, and changes nothing here. */
export const RSA_FLAG_CACHE_PRIVATE = 0x4;
/** Set by RSA_blinding_on. It is only stored: blinding is on unless RSA_FLAG_NO_BLINDING is set. */
export const RSA_FLAG_BLINDING = 0x8;
/** In libcrypto, marks a method as safe across threads. It is only stored, and changes nothing here. */
export const RSA_FLAG_THREAD_SAFE = 0x10;
/** On a key: its private half is held elsewhere, so private operations call `mod_exp` even with only n and e. */
export const RSA_FLAG_EXT_PKEY = 0x20;
/** In old OpenSSL, turned on the `sign` and `verify` slots. It is only stored, and changes nothing here. */
export const RSA_FLAG_SIGN_VER = 0x40;
/**
 * On a key: replaced `mod_exp` and `bn_mod_exp` slots get the plain input. The built-in method always blinds.
 *
 * **Warning:** those slots must then guard against timing attacks themselves.
 */
export const RSA_FLAG_NO_BLINDING = 0x80;
/** Zero, as in OpenSSL 3.0, so setting it changes nothing. */
export const RSA_FLAG_NO_CONSTTIME = 0;
/** Zero, as in OpenSSL 3.0, so setting it changes nothing. */
export const RSA_FLAG_NO_EXP_CONSTTIME = 0;
/**
 * A bit that libcrypto sets on its built-in method, mirrored so that flags compare equal with C. It claims nothing:
 * rsad has no FIPS 140 validation, and the bit changes no behaviour.
 */
export const RSA_FLAG_FIPS_METHOD = 0x400;
/** The same bit as RSA_FLAG_FIPS_METHOD, on a key. It is only stored, and changes nothing here. */
export const RSA_FLAG_NON_FIPS_ALLOW = 0x400;
/**
 * In libcrypto's old FIPS mode, marked a method that did its own checks. It is only stored, and changes nothing here.
 */
export const RSA_FLAG_CHECKED = 0x800;
/** The bits of a key's flags that hold its type, for RSA_test_flags. */
export const RSA_FLAG_TYPE_MASK = 0xf000;
/** The type of an ordinary key. */
export const RSA_FLAG_TYPE_RSA = 0;
/** The type of a key that was read from an RSA-PSS file. Setting it by hand restricts nothing. */
export const RSA_FLAG_TYPE_RSASSAPSS = 0x1000;
/** OpenSSL's type for a key that is only for OAEP. It is only stored, and changes nothing here. */
export const RSA_FLAG_TYPE_RSAESOAEP = 0x2000;

/** What RSA_get_version gives for a key of two primes. */
export const RSA_ASN1_VERSION_DEFAULT = 0;
/** What RSA_get_version gives for a key of more than two primes. */
export const RSA_ASN1_VERSION_MULTI = 1;

/**
 * The public exponent 3.
 *
 * **Warning:** it turns a peer's padding mistakes into forgeries. Use RSA_F4.
 */
export const RSA_3 = 3n;
/** The public exponent 65537, which is the default. */
export const RSA_F4 = 65537n;
/** The size of the largest key that can be generated or used. */
export const OPENSSL_RSA_MAX_MODULUS_BITS = 16384;

/**
 * MD5, with a digest of 16 bytes.
 *
 * **Warning:** collisions take seconds, so its signatures can be forged. Use NID_sha256.
 */
export const NID_md5 = 4;
/**
 * SHA-1, with a digest of 20 bytes.
 *
 * **Warning:** collisions are practical, so sign with NID_sha256. OAEP does not depend on that property.
 */
export const NID_sha1 = 64;
/**
 * MD5 followed by SHA-1, 36 bytes signed with no DigestInfo, as in TLS 1.0 and 1.1.
 *
 * **Warning:** both hashes are broken. Use NID_sha256.
 */
export const NID_md5_sha1 = 114;
/**
 * RIPEMD-160, with a digest of 20 bytes.
 *
 * **Warning:** 160 bits are too few for new signatures. Use NID_sha256.
 */
export const NID_ripemd160 = 117;
/** SHA-256, with a digest of 32 bytes. It is the usual choice. */
export const NID_sha256 = 672;
/** SHA-384, with a digest of 48 bytes. */
export const NID_sha384 = 673;
/** SHA-512, with a digest of 64 bytes. */
export const NID_sha512 = 674;
/** SHA-224, with a digest of 28 bytes. */
export const NID_sha224 = 675;
/** SHA-512/224, with a digest of 28 bytes. */
export const NID_sha512_224 = 1094;
/** SHA-512/256, with a digest of 32 bytes. */
export const NID_sha512_256 = 1095;
/** SHA3-224, with a digest of 28 bytes. */
export const NID_sha3_224 = 1096;
/** SHA3-256, with a digest of 32 bytes. */
export const NID_sha3_256 = 1097;
/** SHA3-384, with a digest of 48 bytes. */
export const NID_sha3_384 = 1098;
/** SHA3-512, with a digest of 64 bytes. */
export const NID_sha3_512 = 1099;

/** The library of the RSA_R_* reasons, as ERR_GET_LIB gives it. */
export const ERR_LIB_RSA = 4;
/** The library of the PEM_R_* reasons, as ERR_GET_LIB gives it. */
export const ERR_LIB_PEM = 9;
/** The library of ERR_R_PASSED_INVALID_ARGUMENT, as ERR_GET_LIB gives it. */
export const ERR_LIB_CRYPTO = 15;
/** The library of the ENGINE_R_* reasons, as ERR_GET_LIB gives it. */
export const ERR_LIB_ENGINE = 38;
/** The library of the RSAD_R_* reasons, which OpenSSL does not have. */
export const ERR_LIB_USER = 128;
