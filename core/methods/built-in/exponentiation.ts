// The default mod_exp and bn_mod_exp slots.

import { fail } from '../../errors/error-queue.js';
import { keyState, type RSA } from '../../key/key.js';
import { hasCrt } from '../../key/material.js';
import { usableModulus } from '../../key/modulus.js';
import { asBignum, invalid } from '../../util/arguments.js';
import { mod, modPow, toBigInt, toBytes } from '../../util/bignum.js';
import { callForBignum, methodState, type RSA_METHOD } from '../method.js';
import { opensslPrivate } from './node-crypto.js';

/** Plain BigInt, and not constant-time. The built-in method never calls it on a secret. */
export function bn_mod_exp(a: bigint, p: bigint, m: bigint): bigint {
  if (asBignum(m, 'm') === 0n) invalid('m', 'positive');
  return modPow(asBignum(a, 'a'), asBignum(p, 'p'), m);
}

export function replacesBnModExp(method: RSA_METHOD): boolean {
  return methodState(method).slots.bn_mod_exp !== bn_mod_exp;
}

export function replacesModExp(method: RSA_METHOD): boolean {
  return methodState(method).slots.mod_exp !== mod_exp;
}

/** RSADP by the CRT (RFC 8017, 5.1.2, step 2b), over the method's bn_mod_exp and in libcrypto's order. */
export function mod_exp(c: bigint, rsa: RSA): bigint {
  const { material, method } = keyState(rsa);
  const { n, e, k } = usableModulus(material);
  const input = asBignum(c, 'i') % n;
  if (!replacesBnModExp(method)) return toBigInt(opensslPrivate(material, toBytes(input, k)));

  if (!hasCrt(material)) fail('RSA_R_MISSING_PRIVATE_KEY', 'the default mod_exp needs the factors and CRT values');
  const { d, p, q, dmp1, dmq1, iqmp, extra } = material;
  if (p === 0n || q === 0n || extra.some(({ r }) => r === 0n)) fail('RSA_R_N_DOES_NOT_EQUAL_P_Q');
  const power = (a: bigint, exponent: bigint, m: bigint): bigint =>
    callForBignum(method, 'bn_mod_exp', mod(a, m), exponent, m);
  // i-ii
  const m2 = power(input, dmq1, q);
  const m1 = power(input, dmp1, p);
  // iii-iv
  let m = m2 + q * mod((m1 - m2) * iqmp, p);
  // v
  let R = p * q;
  for (const { r, d: di, t } of extra) {
    m += R * mod((power(input, di, r) - m) * t, r);
    R *= r;
  }
  if (power(m, e, n) === input) return mod(m, n);
  if (d === null) fail('RSAD_R_WRONG_RESULT', 'the CRT result is wrong, and there is no d to redo it with');
  return power(input, d, n);
}
