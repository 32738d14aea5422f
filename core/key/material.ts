import { fail } from '../errors/error-queue.js';
import { lambda, modInverse, product } from '../util/bignum.js';

/** A prime after p and q, with its CRT exponent and coefficient (RFC 8017, 3.2). */
export interface ExtraPrime {
  readonly r: bigint;
  readonly d: bigint;
  readonly t: bigint;
}

/** The limits of a key whose type is RSASSA-PSS (RFC 4055, 3.1). With `md` 0, any PSS parameters will do. */
export interface PssOnly {
  readonly md: number;
  readonly mgf1Md: number;
  readonly minSaltLength: number;
}

/** The numbers of a key. It is replaced whole, never edited, so whatever is derived from it can be cached on it. */
export interface Material {
  readonly n: bigint | null;
  readonly e: bigint | null;
  readonly d: bigint | null;
  readonly p: bigint | null;
  readonly q: bigint | null;
  readonly dmp1: bigint | null;
  readonly dmq1: bigint | null;
  readonly iqmp: bigint | null;
  readonly extra: readonly ExtraPrime[];
  readonly pssOnly?: PssOnly;
  /** The method's name for a private half that lives in a device. */
  readonly reference?: string;
  /** The hash of d, kept when d goes into a device. Two copies of a key that rejected differently would be an oracle. */
  readonly rejectionKey?: string;
}

export type FullMaterial = { readonly [Name in keyof Material]: NonNullable<Material[Name]> };

export const EMPTY: Material = {
  n: null,
  e: null,
  d: null,
  p: null,
  q: null,
  dmp1: null,
  dmq1: null,
  iqmp: null,
  extra: [],
};

/** OpenSSL's limit for private operations. */
export const MAX_PRIMES = 5;

/** The most primes that leave each too large for the elliptic-curve method to find; OpenSSL's table. */
export function maxPrimes(bits: number): number {
  if (bits < 1024) return 2;
  if (bits < 4096) return 3;
  return bits < 8192 ? 4 : MAX_PRIMES;
}

export function primesOf({ p, q, extra }: Material): bigint[] {
  return p === null || q === null ? [] : [p, q, ...extra.map(({ r }) => r)];
}

export function hasCrt(material: Material): material is Material & Omit<FullMaterial, 'n' | 'e' | 'd'> {
  return material.p !== null && material.q !== null && material.iqmp !== null;
}

export function isPrivate(material: Material): boolean {
  return material.d !== null || hasCrt(material);
}

export function publicHalf({ n, e, pssOnly }: Material): Material {
  return { ...EMPTY, n, e, pssOnly };
}

/** Builds a whole key from its primes. With no d, it takes the smallest. */
export function fromPrimes(primes: readonly bigint[], e: bigint, givenD: bigint | null = null): FullMaterial {
  const [p, q, ...others] = primes as [bigint, bigint, ...bigint[]];
  const d = givenD ?? modInverse(e, lambda(primes)) ?? fail('RSA_R_BAD_E_VALUE', 'e has no inverse for these primes');
  const coefficient = (of: bigint, prime: bigint): bigint =>
    modInverse(of, prime) ?? fail('RSA_R_INVALID_MODULUS', 'its factors are not distinct primes');
  const extra = others.map((r, i) => ({ r, d: d % (r - 1n), t: coefficient(product(primes.slice(0, i + 2)), r) }));
  return { n: product(primes), e, d, p, q, dmp1: d % (p - 1n), dmq1: d % (q - 1n), iqmp: coefficient(q, p), extra };
}

/** Computes something once for each Material, for as long as that lives. */
export function cachedOnMaterial<T>(derive: (material: Material) => T): (material: Material) => T {
  const cache = new WeakMap<Material, T>();
  return (material) => {
    let value = cache.get(material);
    if (value === undefined) {
      value = derive(material);
      cache.set(material, value);
    }
    return value;
  };
}
