import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import { keyState, type RSA } from '../key/key.js';
import { type FullMaterial, fromPrimes, maxPrimes } from '../key/material.js';
import { callSlot, methodState, type ProgressCallback } from '../methods/method.js';
import { asBignum, asFunction, asInt, orNull } from '../util/arguments.js';
import { bitLength, gcd } from '../util/bignum.js';
import { callUser } from '../util/callbacks.js';
import { OPENSSL_RSA_MAX_MODULUS_BITS, RSA_F4 } from '../util/constants.js';
import { opensslTester, type PrimeTester } from '../util/miller-rabin.js';
import { randomCandidates } from '../util/primes.js';

const MIN_BITS = 512;

function checkParameters(bits: number, primes: number, e: bigint): void {
  if (bits < MIN_BITS) fail('RSA_R_KEY_SIZE_TOO_SMALL', `${bits} bits; the minimum is ${MIN_BITS}`);
  if (bits > OPENSSL_RSA_MAX_MODULUS_BITS) {
    fail('RSA_R_MODULUS_TOO_LARGE', `${bits} bits; the limit is ${OPENSSL_RSA_MAX_MODULUS_BITS}`);
  }
  // 256 bits is FIPS 186-5's bound. Above 3072 bits, OpenSSL would refuse to use a key whose e has more than 64.
  const eBits = bits > 3072 ? 64 : 256;
  if (e < 3n || e % 2n === 0n || bitLength(e) > eBits) {
    fail('RSA_R_PUB_EXPONENT_OUT_OF_RANGE', `e must be odd, at least 3, and of at most ${eBits} bits`);
  }
  if (primes < 2 || primes > maxPrimes(bits)) {
    fail('RSA_R_KEY_PRIME_NUM_INVALID', `a ${bits}-bit key takes 2 to ${maxPrimes(bits)} primes, not ${primes}`);
  }
}

/** What to generate. */
export interface KeyShape {
  bits: number;
  primes: number;
  e: bigint;
}

/** Drawn together, since asking for random bytes costs more than a candidate's first divisions. About one in nine is tested. */
const CANDIDATES_PER_DRAW = 64;

/** Tests the candidates that `draw` gives until one is prime. */
function findPrime(draw: () => bigint[], tester: PrimeTester, progress: ProgressCallback): bigint {
  const waiting: bigint[] = [];
  for (let tested = 0; ; tested += tester.width) {
    while (waiting.length < tester.width) waiting.push(...draw());
    const group = waiting.splice(0, tester.width);
    for (let i = 0; i < group.length; i++) progress(0, tested + i);
    const passed = tester.screen(group);
    const prime = group.find((candidate, i) => passed[i] && tester.confirm(candidate));
    if (prime) return prime;
  }
}

/** Random probable primes (FIPS 186-5, A.1.3), carried over to more than two. */
function generate(
  { bits, primes: count, e }: KeyShape,
  testerFor: (primeBits: number) => PrimeTester,
  progress: ProgressCallback,
): FullMaterial {
  // 0.75^2 and 0.875^5 both exceed 1/2, so the product has exactly `bits` bits. 0.75 also exceeds FIPS's sqrt(2)/2.
  const leadingOnes = count === 2 ? 2 : 3;
  let rejected = 0;

  const nextPrime = (size: number, others: bigint[]): bigint => {
    // Fermat's method factors n when two primes are close.
    const gap = 1n << BigInt(size - 100);
    const tester = testerFor(size);
    const draw = (): bigint[] => {
      const candidates = randomCandidates(CANDIDATES_PER_DRAW, size, leadingOnes);
      const survivors = tester.sieve(candidates, Math.ceil(size / 8));
      candidates.fill(0);
      return survivors.filter((candidate) => gcd(candidate - 1n, e) === 1n);
    };
    for (;;) {
      const prime = findPrime(draw, tester, progress);
      progress(1, 0);
      if (others.every((other) => prime - other > gap || other - prime > gap)) return prime;
      progress(2, rejected++);
    }
  };

  for (;;) {
    const primes: bigint[] = [];
    for (let i = 0; i < count; i++) {
      primes.push(nextPrime(Math.floor(bits / count) + (i < bits % count ? 1 : 0), primes));
      progress(3, i);
    }
    const material = fromPrimes(
      primes.sort((a, b) => (a > b ? -1 : 1)),
      e,
    );
    // A small d falls to Wiener's attack (FIPS 186-5, A.1.1).
    if (material.d > 1n << BigInt(Math.ceil(bits / 2))) return material;
    progress(2, rejected++);
  }
}

/** The built-in method's generation, with a choice of who tests the primes. */
export function generateWith(
  rsa: RSA,
  shape: KeyShape,
  testerFor: (primeBits: number) => PrimeTester,
  progress: ProgressCallback | null,
): void {
  checkParameters(shape.bits, shape.primes, shape.e);
  keyState(rsa).material = generate(shape, testerFor, (stage, n) =>
    callUser(
      () => 'the progress callback',
      () => void progress?.(stage, n),
    ),
  );
}

/**
 * RSA_generate_key_ex with a choice of how many primes. Replaces all of the key's numbers. A method's keygen slots get
 * the arguments unchecked, as in libcrypto.
 * @throws RSA_R_KEY_PRIME_NUM_INVALID for too many primes for the size, RSA_R_KEY_SIZE_TOO_SMALL under 512 bits,
 * RSA_R_MODULUS_TOO_LARGE over 16384, RSA_R_PUB_EXPONENT_OUT_OF_RANGE for a bad `e`, RSAD_R_METHOD_FAILED if `cb`
 * throws.
 */
export function RSA_generate_multi_prime_key(
  rsa: RSA,
  bits: number,
  primes: number,
  e: bigint | null = RSA_F4,
  cb: ProgressCallback | null = null,
): void {
  const { method } = keyState(rsa);
  const { slots } = methodState(method);
  const size = asInt(bits, 'bits');
  const count = asInt(primes, 'primes');
  const exponent = asBignum(e ?? RSA_F4, 'e');
  const progress = orNull(asFunction<ProgressCallback>, cb, 'cb');
  if (slots.multi_prime_keygen) {
    callSlot(method, 'multi_prime_keygen', rsa, size, count, exponent, progress);
  } else if (slots.keygen) {
    if (count !== 2) fail('RSA_R_KEY_PRIME_NUM_INVALID', `the method ${quote(method.name)} makes only two-prime keys`);
    callSlot(method, 'keygen', rsa, size, exponent, progress);
  } else {
    generateWith(rsa, { bits: size, primes: count, e: exponent }, opensslTester, progress);
  }
}

/**
 * Gives the key new numbers, with two primes. It blocks the thread while it searches.
 *
 * **Warning:** under 2048 bits is too weak for use.
 * @throws RSA_R_KEY_SIZE_TOO_SMALL under 512 bits, RSA_R_MODULUS_TOO_LARGE over 16384, RSA_R_PUB_EXPONENT_OUT_OF_RANGE
 * for a bad `e`, RSAD_R_METHOD_FAILED if `cb` throws.
 * @example
 * ```ts
 * const key = RSA_new();
 * RSA_generate_key_ex(key, 2048, RSA_F4);
 * RSA_size(key); // 256
 * RSA_free(key);
 * ```
 */
export function RSA_generate_key_ex(
  rsa: RSA,
  bits: number,
  e: bigint | null = RSA_F4,
  cb: ProgressCallback | null = null,
): void {
  const { method } = keyState(rsa);
  if (methodState(method).slots.keygen) {
    const progress = orNull(asFunction<ProgressCallback>, cb, 'cb');
    callSlot(method, 'keygen', rsa, asInt(bits, 'bits'), asBignum(e ?? RSA_F4, 'e'), progress);
  } else {
    RSA_generate_multi_prime_key(rsa, bits, 2, e, cb);
  }
}
