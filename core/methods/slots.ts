// Each slot's getter and setter. `Slots`, in method.ts, says what the slots do.
import { type SlotGetter, type SlotSetter, slotGetter, slotSetter } from './method.js';

/**
 * The method's `pub_enc` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_pub_enc: SlotGetter<'pub_enc'> = slotGetter('pub_enc');
/**
 * Fills the `pub_enc` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_pub_enc: SlotSetter<'pub_enc'> = slotSetter('pub_enc');
/**
 * The method's `pub_dec` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_pub_dec: SlotGetter<'pub_dec'> = slotGetter('pub_dec');
/**
 * Fills the `pub_dec` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_pub_dec: SlotSetter<'pub_dec'> = slotSetter('pub_dec');
/**
 * The method's `priv_enc` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_priv_enc: SlotGetter<'priv_enc'> = slotGetter('priv_enc');
/**
 * Fills the `priv_enc` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_priv_enc: SlotSetter<'priv_enc'> = slotSetter('priv_enc');
/**
 * The method's `priv_dec` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_priv_dec: SlotGetter<'priv_dec'> = slotGetter('priv_dec');
/**
 * Fills the `priv_dec` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_priv_dec: SlotSetter<'priv_dec'> = slotSetter('priv_dec');
/**
 * The method's `mod_exp` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_mod_exp: SlotGetter<'mod_exp'> = slotGetter('mod_exp');
/**
 * Fills the `mod_exp` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_mod_exp: SlotSetter<'mod_exp'> = slotSetter('mod_exp');
/**
 * The method's `bn_mod_exp` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_bn_mod_exp: SlotGetter<'bn_mod_exp'> = slotGetter('bn_mod_exp');
/**
 * Fills the `bn_mod_exp` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_bn_mod_exp: SlotSetter<'bn_mod_exp'> = slotSetter('bn_mod_exp');
/**
 * The method's `init` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_init: SlotGetter<'init'> = slotGetter('init');
/**
 * Fills the `init` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_init: SlotSetter<'init'> = slotSetter('init');
/**
 * The method's `finish` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_finish: SlotGetter<'finish'> = slotGetter('finish');
/**
 * Fills the `finish` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_finish: SlotSetter<'finish'> = slotSetter('finish');
/**
 * The method's `sign` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_sign: SlotGetter<'sign'> = slotGetter('sign');
/**
 * Fills the `sign` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_sign: SlotSetter<'sign'> = slotSetter('sign');
/**
 * The method's `verify` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_verify: SlotGetter<'verify'> = slotGetter('verify');
/**
 * Fills the `verify` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_verify: SlotSetter<'verify'> = slotSetter('verify');
/**
 * The method's `keygen` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_keygen: SlotGetter<'keygen'> = slotGetter('keygen');
/**
 * Fills the `keygen` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_keygen: SlotSetter<'keygen'> = slotSetter('keygen');
/**
 * The method's `multi_prime_keygen` slot (see `Slots`), or null if it is empty.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export const RSA_meth_get_multi_prime_keygen: SlotGetter<'multi_prime_keygen'> = slotGetter('multi_prime_keygen');
/**
 * Fills the `multi_prime_keygen` slot (see `Slots`), for existing keys too. Null empties it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export const RSA_meth_set_multi_prime_keygen: SlotSetter<'multi_prime_keygen'> = slotSetter('multi_prime_keygen');
