// The public API of `rsad/core`, which is also what a plugin receives. Every name here is a promise to users.

export {
  type ENGINE,
  ENGINE_finish,
  ENGINE_free,
  ENGINE_get_id,
  ENGINE_get_name,
  ENGINE_get_RSA,
  ENGINE_init,
  ENGINE_new,
  ENGINE_set_destroy_function,
  ENGINE_set_finish_function,
  ENGINE_set_id,
  ENGINE_set_init_function,
  ENGINE_set_name,
  ENGINE_set_RSA,
  ENGINE_up_ref,
  type EngineCallback,
} from './engines/engine.js';
export {
  ENGINE_add,
  ENGINE_by_id,
  ENGINE_get_first,
  ENGINE_get_last,
  ENGINE_get_next,
  ENGINE_get_prev,
  ENGINE_remove,
} from './engines/engine-list.js';
export {
  ENGINE_get_default_RSA,
  ENGINE_register_RSA,
  ENGINE_set_default_RSA,
  ENGINE_unregister_RSA,
} from './engines/engine-table.js';
export { ERR_clear_error, ERR_get_error, ERR_peek_error, ERR_peek_last_error } from './errors/error-queue.js';
export {
  ERR_error_string,
  ERR_GET_LIB,
  ERR_GET_REASON,
  ERR_lib_error_string,
  ERR_reason_error_string,
  type ErrorCode,
} from './errors/reasons.js';
export { RsaError, type RsaErrorOptions } from './errors/rsa-error.js';
export * from './formats/c-functions.js';
export {
  PEM_read_bio_RSA_PUBKEY as PEM_read_RSA_PUBKEY,
  PEM_read_bio_RSAPrivateKey as PEM_read_RSAPrivateKey,
  PEM_read_bio_RSAPublicKey as PEM_read_RSAPublicKey,
  PEM_write_bio_RSA_PUBKEY as PEM_write_RSA_PUBKEY,
  PEM_write_bio_RSAPrivateKey as PEM_write_RSAPrivateKey,
  PEM_write_bio_RSAPublicKey as PEM_write_RSAPublicKey,
} from './formats/c-functions.js';
export { type ReadKeyOptions, readKey } from './formats/read-key.js';
export { RSA_check_key } from './key/check-key.js';
export {
  RSA_bits,
  RSA_get_multi_prime_extra_count,
  RSA_get_version,
  RSA_get0_crt_params,
  RSA_get0_factors,
  RSA_get0_key,
  RSA_get0_multi_prime_crt_params,
  RSA_get0_multi_prime_factors,
  RSA_get0_multi_prime_params,
  RSA_set0_crt_params,
  RSA_set0_factors,
  RSA_set0_key,
  RSA_set0_multi_prime_params,
  RSA_size,
} from './key/components.js';
export {
  type CRYPTO_EX_DATA,
  CRYPTO_get_ex_data,
  CRYPTO_set_ex_data,
  type ExCallback,
  type ExDupCallback,
  RSA_get_app_data,
  RSA_get_ex_data,
  RSA_get_ex_new_index,
  RSA_set_app_data,
  RSA_set_ex_data,
} from './key/ex-data.js';
export * from './key/flags.js';
export type { RSA } from './key/key.js';
export {
  EVP_PKEY_dup,
  RSA_free,
  RSA_get_method,
  RSA_get0_engine,
  RSA_new,
  RSA_new_method,
  RSA_set_method,
  RSA_up_ref,
  RSAPrivateKey_dup,
  RSAPublicKey_dup,
} from './key/life-cycle.js';
export {
  RSA_get_default_method,
  RSA_get_default_method as RSA_get_default_openssl_method,
  RSA_null_method,
  RSA_null_method as RSA_PKCS1_null_method,
  RSA_PKCS1_OpenSSL,
  RSA_PKCS1_OpenSSL as RSA_PKCS1_SSLeay,
  RSA_set_default_method,
  RSA_set_default_method as RSA_set_default_openssl_method,
} from './methods/defaults.js';
export * from './methods/extensions.js';
export {
  type ProgressCallback,
  type RawSlot,
  type RSA_METHOD,
  RSA_meth_dup,
  RSA_meth_free,
  RSA_meth_get_flags,
  RSA_meth_get0_app_data,
  RSA_meth_get0_name,
  RSA_meth_new,
  RSA_meth_set_flags,
  RSA_meth_set0_app_data,
  RSA_meth_set1_name,
  type SlotGetter,
  type SlotName,
  type SlotSetter,
  type Slots,
} from './methods/method.js';
export { methodByName, registerMethod } from './methods/registry.js';
export * from './methods/slots.js';
export { RSA_generate_key_ex, RSA_generate_multi_prime_key } from './operations/keygen.js';
export {
  type OaepOptions,
  RSA_private_decrypt,
  RSA_private_encrypt,
  RSA_public_decrypt,
  RSA_public_encrypt,
} from './operations/raw.js';
export { RSA_sign, RSA_sign_pss_mgf1, RSA_verify, RSA_verify_pss_mgf1 } from './operations/signatures.js';
export type { Bytes } from './util/checks.js';
export * from './util/constants.js';
