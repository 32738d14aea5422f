// Getters and setters for a key's numbers. Setters check types only; RSA_check_key checks values.

import { fail } from '../errors/error-queue.js';
import { asBignum, asBignums, invalid, orNull } from '../util/arguments.js';
import { RSA_ASN1_VERSION_DEFAULT, RSA_ASN1_VERSION_MULTI } from '../util/constants.js';
import { keyState, type RSA } from './key.js';
import type { ExtraPrime, Material } from './material.js';
import { modulusOf } from './modulus.js';

type Component = Exclude<keyof Material, 'extra' | 'pssOnly' | 'reference' | 'rejectionKey'>;

/** Null keeps the old value, so nothing can be unset. Every component but d must end up set. */
export function withComponents(old: Material, values: Partial<Record<Component, bigint | null>>): Material {
  const material = { ...old };
  for (const name of Object.keys(values) as Component[]) {
    material[name] = orNull(asBignum, values[name], name) ?? material[name];
    if (material[name] === null && name !== 'd') fail('RSA_R_VALUE_MISSING', `${name} is required the first time`);
  }
  return material;
}

function assign(rsa: RSA, values: Partial<Record<Component, bigint | null>>): void {
  const state = keyState(rsa);
  state.material = withComponents(state.material, values);
}

/**
 * Sets n, e and d. Null keeps a value. Nothing checks the numbers until RSA_check_key or an operation.
 * @throws RSA_R_VALUE_MISSING if n or e would stay unset.
 */
export function RSA_set0_key(rsa: RSA, n: bigint | null, e: bigint | null, d: bigint | null = null): void {
  assign(rsa, { n, e, d });
}

/**
 * Sets the primes p and q. Null keeps a value.
 * @throws RSA_R_VALUE_MISSING if either would stay unset.
 */
export function RSA_set0_factors(rsa: RSA, p: bigint | null, q: bigint | null): void {
  assign(rsa, { p, q });
}

/**
 * Sets d mod (p - 1), d mod (q - 1) and the inverse of q mod p. Null keeps a value.
 * @throws RSA_R_VALUE_MISSING if any would stay unset.
 */
export function RSA_set0_crt_params(rsa: RSA, dmp1: bigint | null, dmq1: bigint | null, iqmp: bigint | null): void {
  assign(rsa, { dmp1, dmq1, iqmp });
}

/** More than any operation takes; like libcrypto, the setter leaves that refusal to them. */
const MAX_TRIPLETS = 16;

export function withExtraPrimes(old: Material, primes: bigint[], exps: bigint[], coeffs: bigint[]): Material {
  const r = asBignums(primes, 'primes');
  const d = asBignums(exps, 'exps');
  const t = asBignums(coeffs, 'coeffs');
  if (r.length === 0 || r.length > MAX_TRIPLETS || d.length !== r.length || t.length !== r.length) {
    invalid('primes, exps and coeffs', `of one length, from 1 to ${MAX_TRIPLETS}`);
  }
  if (old.p === null) fail('RSA_R_VALUE_MISSING', 'set p and q before the other primes');
  return { ...old, extra: r.map((prime, i) => ({ r: prime, d: d[i] as bigint, t: t[i] as bigint })) };
}

/**
 * Replaces all primes after p and q, with their exponents and coefficients.
 * @throws RSA_R_VALUE_MISSING before p and q are set, ERR_R_PASSED_INVALID_ARGUMENT unless the lists have one length,
 * from 1 to 16.
 */
export function RSA_set0_multi_prime_params(rsa: RSA, primes: bigint[], exps: bigint[], coeffs: bigint[]): void {
  const state = keyState(rsa);
  state.material = withExtraPrimes(state.material, primes, exps, coeffs);
}

/**
 * The modulus and both exponents, each null if unset. d is secret.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get0_key(rsa: RSA): { n: bigint | null; e: bigint | null; d: bigint | null } {
  const { n, e, d } = keyState(rsa).material;
  return { n, e, d };
}

/**
 * The secret primes p and q, each null if unset.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get0_factors(rsa: RSA): { p: bigint | null; q: bigint | null } {
  const { p, q } = keyState(rsa).material;
  return { p, q };
}

/**
 * The secret CRT values of p and q, each null if unset.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get0_crt_params(rsa: RSA): { dmp1: bigint | null; dmq1: bigint | null; iqmp: bigint | null } {
  const { dmp1, dmq1, iqmp } = keyState(rsa).material;
  return { dmp1, dmq1, iqmp };
}

/**
 * The number of primes after p and q.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get_multi_prime_extra_count(rsa: RSA): number {
  return keyState(rsa).material.extra.length;
}

export function extraPrimes({ extra }: Material): readonly ExtraPrime[] {
  if (extra.length === 0) fail('RSA_R_VALUE_MISSING', 'the key has no primes after p and q');
  return extra;
}

/**
 * The secret primes after p and q.
 * @throws RSA_R_VALUE_MISSING for a two-prime key, as in libcrypto.
 */
export function RSA_get0_multi_prime_factors(rsa: RSA): bigint[] {
  return extraPrimes(keyState(rsa).material).map(({ r }) => r);
}

/**
 * The secret CRT values of the primes after p and q.
 * @throws RSA_R_VALUE_MISSING for a two-prime key.
 */
export function RSA_get0_multi_prime_crt_params(rsa: RSA): { exps: bigint[]; coeffs: bigint[] } {
  const extra = extraPrimes(keyState(rsa).material);
  return { exps: extra.map(({ d }) => d), coeffs: extra.map(({ t }) => t) };
}

/**
 * RSA_ASN1_VERSION_MULTI for a key of more than two primes, else RSA_ASN1_VERSION_DEFAULT.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get_version(rsa: RSA): number {
  return RSA_get_multi_prime_extra_count(rsa) > 0 ? RSA_ASN1_VERSION_MULTI : RSA_ASN1_VERSION_DEFAULT;
}

/**
 * The length of the modulus, in bits.
 * @throws RSA_R_VALUE_MISSING for an empty key.
 */
export function RSA_bits(rsa: RSA): number {
  return modulusOf(keyState(rsa).material).bits;
}

/**
 * The length of a signature or ciphertext, in bytes.
 * @throws RSA_R_VALUE_MISSING for an empty key.
 */
export function RSA_size(rsa: RSA): number {
  return modulusOf(keyState(rsa).material).k;
}

/**
 * The secret primes after p and q, with their CRT values.
 * @throws RSA_R_VALUE_MISSING for a two-prime key.
 */
export function RSA_get0_multi_prime_params(rsa: RSA): { primes: bigint[]; exps: bigint[]; coeffs: bigint[] } {
  return { primes: RSA_get0_multi_prime_factors(rsa), ...RSA_get0_multi_prime_crt_params(rsa) };
}
