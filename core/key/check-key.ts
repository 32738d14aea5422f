import { fail } from '../errors/error-queue.js';
import { type ErrorCode, reasonText } from '../errors/reasons.js';
import { opensslPrivate } from '../methods/built-in/node-crypto.js';
import { bitLength, lambda, modInverse, product } from '../util/bignum.js';
import { OPENSSL_RSA_MAX_MODULUS_BITS } from '../util/constants.js';
import { isPrime } from '../util/primes.js';
import { keyState, type RSA } from './key.js';
import { hasCrt, isPrivate, type Material, maxPrimes, primesOf } from './material.js';
import { usableModulus } from './modulus.js';

function isGoodExponent(e: bigint): boolean {
  return e > 1n && e % 2n === 1n;
}

/** Fails with every fault of a private key, in libcrypto's order. */
export function checkPrivate(material: Material, primality: (value: bigint) => boolean): void {
  const { n, e, d, p, q, extra } = material;
  if (n === null || e === null || d === null || p === null || q === null) {
    fail('RSA_R_VALUE_MISSING', 'checking a key needs n, e, d, p and q');
  }
  const primes = primesOf(material);
  if (extra.length > 0 && primes.length > maxPrimes(bitLength(n))) {
    fail('RSA_R_INVALID_MULTI_PRIME_KEY', `${primes.length} primes are too many for ${bitLength(n)} bits`);
  }
  if ([n, ...primes].some((value) => bitLength(value) > OPENSSL_RSA_MAX_MODULUS_BITS)) fail('RSA_R_MODULUS_TOO_LARGE');

  const faults: ErrorCode[] = [];
  const expect = (holds: boolean, code: ErrorCode): void => {
    if (!holds) faults.push(code);
  };
  expect(isGoodExponent(e), 'RSA_R_BAD_E_VALUE');
  expect(primality(p), 'RSA_R_P_NOT_PRIME');
  expect(primality(q), 'RSA_R_Q_NOT_PRIME');
  for (const { r } of extra) expect(primality(r), 'RSA_R_MP_R_NOT_PRIME');
  expect(
    product(primes) === n,
    extra.length ? 'RSA_R_N_DOES_NOT_EQUAL_PRODUCT_OF_PRIMES' : 'RSA_R_N_DOES_NOT_EQUAL_P_Q',
  );
  // The rest divides by each prime less one.
  if (primes.every((prime) => prime > 1n)) {
    expect((d * e) % lambda(primes) === 1n, 'RSA_R_D_E_NOT_CONGRUENT_TO_1');
    if (hasCrt(material)) {
      expect(material.dmp1 === d % (p - 1n), 'RSA_R_DMP1_NOT_CONGRUENT_TO_D');
      expect(material.dmq1 === d % (q - 1n), 'RSA_R_DMQ1_NOT_CONGRUENT_TO_D');
      expect(material.iqmp === modInverse(q, p), 'RSA_R_IQMP_NOT_INVERSE_OF_Q');
    }
    extra.forEach(({ r, d: di, t }, i) => {
      expect(di === d % (r - 1n), 'RSA_R_MP_EXPONENT_NOT_CONGRUENT_TO_D');
      expect(t === modInverse(product(primes.slice(0, i + 2)), r), 'RSA_R_MP_COEFFICIENT_NOT_INVERSE_OF_R');
    });
  }
  const [first, ...rest] = faults;
  if (first) fail(first, rest.length ? `also ${rest.map(reasonText).join(', ')}` : undefined, ...rest);
}

/**
 * Checks that a private key's numbers are sound, primality included, and returns if so.
 * @throws The first fault, such as RSA_R_P_NOT_PRIME, and queues them all. RSA_R_VALUE_MISSING without n, e, d, p and
 * q.
 */
export function RSA_check_key(rsa: RSA): void {
  checkPrivate(keyState(rsa).material, isPrime);
}

/** Refuses a public half that cannot be used, or whose e protects nothing. */
export function checkPublicHalf(material: Material): void {
  if (!isGoodExponent(usableModulus(material).e)) fail('RSA_R_BAD_E_VALUE', 'e must be odd and at least 3');
}

/** The check for an import. A trial operation stands in for the primality tests, which take a minute at 16384 bits. */
export function checkPair(material: Material): void {
  if (!isPrivate(material)) return;
  if (material.p !== null && material.d !== null) checkPrivate(material, (value) => value > 1n);
  opensslPrivate(material, Buffer.alloc(usableModulus(material).k));
}
