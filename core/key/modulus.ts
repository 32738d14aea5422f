import { fail } from '../errors/error-queue.js';
import { bitLength, toBytes } from '../util/bignum.js';
import { OPENSSL_RSA_MAX_MODULUS_BITS } from '../util/constants.js';
import { cachedOnMaterial, type Material } from './material.js';

/** A key's public half, in the forms that each operation needs. */
export interface Modulus {
  readonly n: bigint;
  readonly e: bigint;
  readonly bits: number;
  /** The length of n in bytes. */
  readonly k: number;
  readonly bytes: Buffer;
}

/** Refuses a key that lacks n or e. */
export function checkNotEmpty(material: Material): asserts material is Material & { n: bigint; e: bigint } {
  if (material.n === null || material.e === null) {
    fail('RSA_R_VALUE_MISSING', 'the key is empty; generate it or set n and e first');
  }
}

export const modulusOf: (material: Material) => Modulus = cachedOnMaterial((material) => {
  checkNotEmpty(material);
  const { n, e } = material;
  const bytes = toBytes(n);
  return { n, e, bits: bitLength(n), k: bytes.length, bytes };
});

/** The public half of a key that can be computed with. The size limits are OpenSSL's, and bound an operation's cost. */
export const usableModulus: (material: Material) => Modulus = cachedOnMaterial((material) => {
  const modulus = modulusOf(material);
  const { n, e, bits } = modulus;
  if (bits > OPENSSL_RSA_MAX_MODULUS_BITS) {
    fail('RSA_R_MODULUS_TOO_LARGE', `${bits} bits; the limit is ${OPENSSL_RSA_MAX_MODULUS_BITS}`);
  }
  if (e >= n) fail('RSA_R_BAD_E_VALUE', 'e must be less than n');
  if (bits > 3072 && bitLength(e) > 64) fail('RSA_R_BAD_E_VALUE', 'e is limited to 64 bits when n has over 3072');
  if (n < 3n || n % 2n === 0n) fail('RSA_R_INVALID_MODULUS', 'n must be odd and greater than 1');
  return modulus;
});
