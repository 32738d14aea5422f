// What a new key in the HSM may do. A method sees only the RSA object, so a key's usages reach it as flags. They are set
// for the one job that makes the key, and are never stored.
import type { Usage } from '../../../proto/values.js';

const NEVER_SIGNS = 1 << 29;
const NEVER_DECRYPTS = 1 << 30;

/** Both flags. OpenSSL uses neither bit. */
export const PURPOSE_FLAGS: number = NEVER_SIGNS | NEVER_DECRYPTS;

/** A private key's CKA_SIGN and CKA_DECRYPT. */
export interface Purposes {
  SIGN: boolean;
  DECRYPT: boolean;
}

/** The flags for a key with these usages. `raw` covers RSA_private_encrypt and RSA_private_decrypt, so it needs both. */
export function purposeFlags(usages: readonly Usage[]): number {
  // A scratch key lists none, and may do everything.
  if (usages.length === 0) return 0;
  const signs = usages.includes('sign') || usages.includes('raw');
  const decrypts = usages.some((usage) => usage !== 'sign');
  return (signs ? 0 : NEVER_SIGNS) | (decrypts ? 0 : NEVER_DECRYPTS);
}

/** The attributes for a key with these flags. */
export function purposesOf(flags: number): Purposes {
  return { SIGN: (flags & NEVER_SIGNS) === 0, DECRYPT: (flags & NEVER_DECRYPTS) === 0 };
}

/** What to add to the HSM's refusal to make a key, whose return value seldom names the cause. */
export function adviceOn({ SIGN, DECRYPT }: Purposes): string {
  return SIGN && DECRYPT
    ? '; if it forbids one key to both sign and decrypt, give the key only one of those usages'
    : '';
}
