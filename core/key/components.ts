// Getters and setters for a key's numbers. Setters check types only; RSA_check_key checks values.

import { fail } from '../errors/error-queue.js';
import { asBignum, asBignums, invalid, orNull } from '../util/arguments.js';
import { RSA_ASN1_VERSION_DEFAULT, RSA_ASN1_VERSION_MULTI } from '../util/constants.js';
import { keyState, type RSA } from './key.js';
import type { ExtraPrime, Material } from './material.js';
import { modulusOf } from './modulus.js';

type Component = Exclude<keyof Material, 'extra' | 'pssOnly' | 'reference' | 'rejectionKey'>;
type Nullable = bigint | null;

/** Null keeps the old value, so nothing can be unset. Every component but d must end up set. */
export function withComponents(old: Material, values: Partial<Record<Component, Nullable>>): Material {
  const material = { ...old };
  for (const name of Object.keys(values) as Component[]) {
    material[name] = orNull(asBignum, values[name], name) ?? material[name];
    if (material[name] === null && name !== 'd') fail('RSA_R_VALUE_MISSING', `${name} is required the first time`);
  }
  return material;
}

function assign(rsa: RSA, values: Partial<Record<Component, Nullable>>): void {
  const state = keyState(rsa);
  state.material = withComponents(state.material, values);
}

export function RSA_set0_key(rsa: RSA, n: Nullable, e: Nullable, d: Nullable = null): void {
  assign(rsa, { n, e, d });
}

export function RSA_set0_factors(rsa: RSA, p: Nullable, q: Nullable): void {
  assign(rsa, { p, q });
}

export function RSA_set0_crt_params(rsa: RSA, dmp1: Nullable, dmq1: Nullable, iqmp: Nullable): void {
  assign(rsa, { dmp1, dmq1, iqmp });
}

/** More than any operation takes; like libcrypto, the setter leaves that refusal to them. */
const MAX_TRIPLETS = 16;

export function withExtraPrimes(old: Material, primes: bigint[], exps: bigint[], coeffs: bigint[]): Material {
  const [r, d, t] = [asBignums(primes, 'primes'), asBignums(exps, 'exps'), asBignums(coeffs, 'coeffs')];
  if (r.length === 0 || r.length > MAX_TRIPLETS || d.length !== r.length || t.length !== r.length) {
    invalid('primes, exps and coeffs', `of one length, from 1 to ${MAX_TRIPLETS}`);
  }
  if (old.p === null) fail('RSA_R_VALUE_MISSING', 'set p and q before the other primes');
  return { ...old, extra: r.map((prime, i) => ({ r: prime, d: d[i] as bigint, t: t[i] as bigint })) };
}

/** Replaces all primes after p and q, with their exponents and coefficients. */
export function RSA_set0_multi_prime_params(rsa: RSA, primes: bigint[], exps: bigint[], coeffs: bigint[]): void {
  const state = keyState(rsa);
  state.material = withExtraPrimes(state.material, primes, exps, coeffs);
}

export function RSA_get0_key(rsa: RSA): { n: Nullable; e: Nullable; d: Nullable } {
  const { n, e, d } = keyState(rsa).material;
  return { n, e, d };
}

export function RSA_get0_factors(rsa: RSA): { p: Nullable; q: Nullable } {
  const { p, q } = keyState(rsa).material;
  return { p, q };
}

export function RSA_get0_crt_params(rsa: RSA): { dmp1: Nullable; dmq1: Nullable; iqmp: Nullable } {
  const { dmp1, dmq1, iqmp } = keyState(rsa).material;
  return { dmp1, dmq1, iqmp };
}

export function RSA_get_multi_prime_extra_count(rsa: RSA): number {
  return keyState(rsa).material.extra.length;
}

export function extraPrimes({ extra }: Material): readonly ExtraPrime[] {
  if (extra.length === 0) fail('RSA_R_VALUE_MISSING', 'the key has no primes after p and q');
  return extra;
}

/** The primes after p and q. As in libcrypto, it fails for a two-prime key. */
export function RSA_get0_multi_prime_factors(rsa: RSA): bigint[] {
  return extraPrimes(keyState(rsa).material).map(({ r }) => r);
}

export function RSA_get0_multi_prime_crt_params(rsa: RSA): { exps: bigint[]; coeffs: bigint[] } {
  const extra = extraPrimes(keyState(rsa).material);
  return { exps: extra.map(({ d }) => d), coeffs: extra.map(({ t }) => t) };
}

export function RSA_get_version(rsa: RSA): number {
  return RSA_get_multi_prime_extra_count(rsa) > 0 ? RSA_ASN1_VERSION_MULTI : RSA_ASN1_VERSION_DEFAULT;
}

export function RSA_bits(rsa: RSA): number {
  return modulusOf(keyState(rsa).material).bits;
}

/** The length of a signature or ciphertext, in bytes. */
export function RSA_size(rsa: RSA): number {
  return modulusOf(keyState(rsa).material).k;
}

/** The primes after p and q with their CRT values: the name that one manual gives the two getters above. */
export function RSA_get0_multi_prime_params(rsa: RSA): { primes: bigint[]; exps: bigint[]; coeffs: bigint[] } {
  return { primes: RSA_get0_multi_prime_factors(rsa), ...RSA_get0_multi_prime_crt_params(rsa) };
}
