import { discardBlinding, renewBlinding } from '../methods/built-in/blinding.js';
import { replacesBnModExp } from '../methods/built-in/exponentiation.js';
import { RSA_meth_get_flags } from '../methods/method.js';
import { asFlags } from '../util/arguments.js';
import { RSA_FLAG_BLINDING, RSA_FLAG_NO_BLINDING } from '../util/constants.js';
import { keyState, type RSA } from './key.js';

/**
 * The flags of the key's method, not of the key: for those, use RSA_test_flags.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_flags(rsa: RSA | null): number {
  return rsa === null ? 0 : RSA_meth_get_flags(keyState(rsa).method);
}

/**
 * Sets these RSA_FLAG_* bits on the key, and keeps the others.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_set_flags(rsa: RSA, flags: number): void {
  keyState(rsa).flags |= asFlags(flags, 'flags');
}

/**
 * Clears these RSA_FLAG_* bits of the key, and keeps the others.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_clear_flags(rsa: RSA, flags: number): void {
  keyState(rsa).flags &= ~asFlags(flags, 'flags');
}

/**
 * Those of `flags` that are set on the key.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_test_flags(rsa: RSA, flags: number): number {
  return keyState(rsa).flags & asFlags(flags, 'flags');
}

/**
 * Undoes RSA_blinding_off. As in libcrypto, it makes a new blinding factor at once, which a replaced bn_mod_exp sees.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_blinding_on(rsa: RSA): void {
  RSA_clear_flags(rsa, RSA_FLAG_NO_BLINDING);
  RSA_set_flags(rsa, RSA_FLAG_BLINDING);
  const state = keyState(rsa);
  discardBlinding(state);
  if (state.material.n !== null && replacesBnModExp(state.method)) renewBlinding(state);
}

/**
 * Gives replaced mod_exp and bn_mod_exp slots the plain input. node:crypto always blinds.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_blinding_off(rsa: RSA): void {
  RSA_clear_flags(rsa, RSA_FLAG_BLINDING);
  RSA_set_flags(rsa, RSA_FLAG_NO_BLINDING);
  discardBlinding(keyState(rsa));
}
