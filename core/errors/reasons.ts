import { ERR_LIB_CRYPTO, ERR_LIB_ENGINE, ERR_LIB_PEM, ERR_LIB_RSA, ERR_LIB_USER } from '../util/constants.js';

/** Every reason, by library. The numbers are public: add new ones, never renumber. */
const REASONS = {
  [ERR_LIB_RSA]: {
    RSA_R_BAD_E_VALUE: 101,
    RSA_R_BAD_FIXED_HEADER_DECRYPT: 102,
    RSA_R_BAD_PAD_BYTE_COUNT: 103,
    RSA_R_BAD_SIGNATURE: 104,
    RSA_R_MODULUS_TOO_LARGE: 105,
    RSA_R_BLOCK_TYPE_IS_NOT_01: 106,
    RSA_R_DATA_GREATER_THAN_MOD_LEN: 108,
    RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE: 110,
    RSA_R_DIGEST_TOO_BIG_FOR_RSA_KEY: 112,
    RSA_R_NULL_BEFORE_BLOCK_MISSING: 113,
    RSA_R_PADDING_CHECK_FAILED: 114,
    RSA_R_THE_ASN1_OBJECT_IDENTIFIER_IS_NOT_KNOWN_FOR_THIS_MD: 116,
    RSA_R_UNKNOWN_ALGORITHM_TYPE: 117,
    RSA_R_UNKNOWN_PADDING_TYPE: 118,
    RSA_R_WRONG_SIGNATURE_LENGTH: 119,
    RSA_R_KEY_SIZE_TOO_SMALL: 120,
    RSA_R_OAEP_DECODING_ERROR: 121,
    RSA_R_DATA_TOO_SMALL_FOR_KEY_SIZE: 122,
    RSA_R_D_E_NOT_CONGRUENT_TO_1: 123,
    RSA_R_DMP1_NOT_CONGRUENT_TO_D: 124,
    RSA_R_DMQ1_NOT_CONGRUENT_TO_D: 125,
    RSA_R_IQMP_NOT_INVERSE_OF_Q: 126,
    RSA_R_N_DOES_NOT_EQUAL_P_Q: 127,
    RSA_R_P_NOT_PRIME: 128,
    RSA_R_Q_NOT_PRIME: 129,
    RSA_R_RSA_OPERATIONS_NOT_SUPPORTED: 130,
    RSA_R_INVALID_MESSAGE_LENGTH: 131,
    RSA_R_DATA_TOO_LARGE_FOR_MODULUS: 132,
    RSA_R_INVALID_HEADER: 137,
    RSA_R_INVALID_PADDING: 138,
    RSA_R_INVALID_TRAILER: 139,
    RSA_R_INVALID_DIGEST_LENGTH: 143,
    RSA_R_DIGEST_NOT_ALLOWED: 145,
    RSA_R_VALUE_MISSING: 147,
    RSA_R_OPERATION_NOT_SUPPORTED_FOR_THIS_KEYTYPE: 148,
    RSA_R_INVALID_SALT_LENGTH: 150,
    RSA_R_INVALID_OAEP_PARAMETERS: 161,
    RSA_R_KEY_PRIME_NUM_INVALID: 165,
    RSA_R_UNKNOWN_DIGEST: 166,
    RSA_R_INVALID_MULTI_PRIME_KEY: 167,
    RSA_R_MP_COEFFICIENT_NOT_INVERSE_OF_R: 168,
    RSA_R_MP_EXPONENT_NOT_CONGRUENT_TO_D: 169,
    RSA_R_MP_R_NOT_PRIME: 170,
    RSA_R_N_DOES_NOT_EQUAL_PRODUCT_OF_PRIMES: 172,
    RSA_R_INVALID_MODULUS: 174,
    RSA_R_PAIRWISE_TEST_FAILURE: 177,
    RSA_R_PUB_EXPONENT_OUT_OF_RANGE: 178,
    RSA_R_MISSING_PRIVATE_KEY: 179,
    // Reasons that all of OpenSSL's libraries share carry flag bits.
    ERR_R_ENGINE_LIB: 0x80026,
    ERR_R_MALLOC_FAILURE: 0xc0100,
    ERR_R_INTERNAL_ERROR: 0xc0103,
    ERR_R_INIT_FAIL: 0xc0105,
  },
  [ERR_LIB_CRYPTO]: {
    ERR_R_PASSED_INVALID_ARGUMENT: 0x80106,
  },
  [ERR_LIB_PEM]: {
    PEM_R_BAD_BASE64_DECODE: 100,
    PEM_R_BAD_DECRYPT: 101,
    PEM_R_BAD_END_LINE: 102,
    PEM_R_BAD_PASSWORD_READ: 104,
    PEM_R_NO_START_LINE: 108,
    PEM_R_UNSUPPORTED_ENCRYPTION: 114,
  },
  [ERR_LIB_ENGINE]: {
    ENGINE_R_CONFLICTING_ENGINE_ID: 103,
    ENGINE_R_ENGINE_IS_NOT_IN_LIST: 105,
    ENGINE_R_FINISH_FAILED: 106,
    ENGINE_R_ID_OR_NAME_MISSING: 108,
    ENGINE_R_INIT_FAILED: 109,
    ENGINE_R_NO_SUCH_ENGINE: 116,
    ENGINE_R_NOT_INITIALISED: 117,
    ENGINE_R_NO_REFERENCE: 130,
  },
  [ERR_LIB_USER]: {
    RSAD_R_METHOD_NOT_FOUND: 100,
    RSAD_R_METHOD_EXISTS: 101,
    RSAD_R_METHOD_FAILED: 102,
    RSAD_R_WRONG_RESULT: 103,
    RSAD_R_KEY_FREED: 104,
    RSAD_R_BAD_KEY_FILE: 105,
    RSAD_R_NOT_AN_RSA_KEY: 106,
    RSAD_R_INPUT_TOO_LARGE: 107,
    RSAD_R_KEY_NOT_FOUND: 200,
    RSAD_R_KEY_EXISTS: 201,
    RSAD_R_INVALID_NAME: 202,
    RSAD_R_KEY_IS_IMMUTABLE: 203,
    RSAD_R_KEY_NOT_EXPORTABLE: 204,
    RSAD_R_USAGE_NOT_ALLOWED: 205,
    RSAD_R_METHOD_NOT_LOADED: 206,
    RSAD_R_KEY_DISABLED: 207,
    RSAD_R_KEY_PENDING_DELETION: 208,
    RSAD_R_VERSION_NOT_FOUND: 209,
    RSAD_R_VERSION_RETIRED: 210,
    RSAD_R_VERSION_NOT_PRIMARY: 211,
    RSAD_R_CHANGE_NOT_ALLOWED: 212,
    RSAD_R_PRINCIPAL_NOT_FOUND: 213,
    RSAD_R_PRINCIPAL_EXISTS: 214,
    RSAD_R_WEAK_KEY: 215,
    RSAD_R_ALGORITHM_NOT_ALLOWED: 216,
    RSAD_R_FORBIDDEN_BY_POLICY: 217,
    RSAD_R_BAD_CERTIFICATE: 218,
    RSAD_R_ISSUER_NOT_FOUND: 219,
    RSAD_R_ISSUER_EXISTS: 220,
    RSAD_R_UNAUTHENTICATED: 300,
    RSAD_R_PERMISSION_DENIED: 301,
    RSAD_R_QUOTA_EXCEEDED: 302,
    RSAD_R_OVERLOADED: 303,
    RSAD_R_UNAVAILABLE: 304,
    RSAD_R_DEADLINE_EXCEEDED: 305,
    RSAD_R_CANCELLED: 306,
    RSAD_R_WORKER_FAILED: 307,
    RSAD_R_STORE_FAILED: 308,
    RSAD_R_STORE_DAMAGED: 309,
    RSAD_R_CONFLICT: 310,
    RSAD_R_UNIMPLEMENTED: 311,
  },
} as const;

type Libraries = typeof REASONS;
/** The name of a failure's cause. docs/reference/errors.md gives each one's meaning. */
export type ErrorCode = { [Lib in keyof Libraries]: keyof Libraries[Lib] }[keyof Libraries];

const LIBRARY_NAMES: Record<number, string> = {
  [ERR_LIB_RSA]: 'rsa routines',
  [ERR_LIB_CRYPTO]: 'common libcrypto routines',
  [ERR_LIB_PEM]: 'PEM routines',
  [ERR_LIB_ENGINE]: 'engine routines',
  [ERR_LIB_USER]: 'rsad routines',
};

const LIB_SHIFT = 23;
const packedByCode = new Map<string, number>();
const codeByPacked = new Map<number, ErrorCode>();
for (const [lib, reasons] of Object.entries(REASONS)) {
  for (const [code, reason] of Object.entries(reasons)) {
    const packed = (Number(lib) << LIB_SHIFT) | reason;
    packedByCode.set(code, packed);
    codeByPacked.set(packed, code as ErrorCode);
  }
}

/** The number that ERR_get_error gives for a code, or 0 for a code that is not in the table. */
export function pack(code: string): number {
  return packedByCode.get(code) ?? 0;
}

/** OpenSSL derives a reason's text from its name, and so does this. */
export function reasonText(code: string): string {
  if (code === 'ERR_R_ENGINE_LIB') return 'ENGINE lib';
  return code
    .replace(/^[A-Z]+_R_/, '')
    .replaceAll('_', ' ')
    .toLowerCase();
}

/** The ERR_LIB_* part of a number from ERR_get_error. It never fails. */
export function ERR_GET_LIB(error: number): number {
  return (error >>> LIB_SHIFT) & 0xff;
}

/** The reason part of a number from ERR_get_error. It never fails. */
export function ERR_GET_REASON(error: number): number {
  return error & ((1 << LIB_SHIFT) - 1);
}

/** The name of an error's library, or null for an unknown one. It never fails. */
export function ERR_lib_error_string(error: number): string | null {
  return LIBRARY_NAMES[ERR_GET_LIB(error)] ?? null;
}

/** An error's reason in words, or null for an unknown one. It never fails. */
export function ERR_reason_error_string(error: number): string | null {
  const code = codeByPacked.get(error);
  return code ? reasonText(code) : null;
}

/** An error as OpenSSL prints it, such as `error:02000068:rsa routines::bad signature`. It never fails. */
export function ERR_error_string(error: number): string {
  const hex = error.toString(16).toUpperCase().padStart(8, '0');
  const lib = ERR_lib_error_string(error) ?? `lib(${ERR_GET_LIB(error)})`;
  return `error:${hex}:${lib}::${ERR_reason_error_string(error) ?? `reason(${ERR_GET_REASON(error)})`}`;
}
