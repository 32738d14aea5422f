import { fail, record } from '../errors/error-queue.js';
import { RsaError } from '../errors/rsa-error.js';
import { bitLength, gcd, modPow, product, squareRoot } from '../util/bignum.js';
import { randomBelow } from '../util/primes.js';
import { type FullMaterial, fromPrimes, hasCrt, isPrivate, MAX_PRIMES, type Material, primesOf } from './material.js';
import { usableModulus } from './modulus.js';

/** Each try separates any two primes with probability 1/2 or more. */
const FACTORING_TRIES = 48;
/** One try takes 0.4 s at this size, and eight times that at twice the size. */
const MAX_SEARCH_BITS = 4096;

function wrongExponent(): never {
  fail('RSA_R_D_E_NOT_CONGRUENT_TO_1', 'd is not the private exponent for this n and e');
}

/** The direct way, for two primes and a small e (NIST SP 800-56B, C.2). It needs no exponentiation. */
function solveForPrimes(n: bigint, k: bigint): bigint[] | null {
  const a = k * gcd(n - 1n, k);
  const b = (n - (a % n)) / (a / n + 1n) + 1n;
  if (b * b <= 4n * n) return null;
  const root = squareRoot(b * b - 4n * n);
  const primes = [(b + root) / 2n, (b - root) / 2n];
  return product(primes) === n && primes.every((prime) => prime > 1n && k % (prime - 1n) === 0n) ? primes : null;
}

/** Factors n from a pair of exponents (NIST SP 800-56B, C.1), carried on until every prime is found. */
function recoverPrimes(n: bigint, e: bigint, d: bigint): bigint[] {
  const k = d * e - 1n;
  if (k <= 0n) wrongExponent();
  const solved = solveForPrimes(n, k);
  if (solved) return solved;
  if (bitLength(n) > MAX_SEARCH_BITS || d >= n) {
    fail(
      'RSA_R_D_E_NOT_CONGRUENT_TO_1',
      `d is wrong, or this is a multi-prime key of over ${MAX_SEARCH_BITS} bits that needs its primes`,
    );
  }
  // A repeated prime divides k, and no number of tries would split it.
  if (gcd(k, n) !== 1n && n > 1n << 64n) wrongExponent();
  let r = k;
  while (r % 2n === 0n) r /= 2n;

  let factors = [n];
  for (let tries = 0; tries < FACTORING_TRIES && factors.length <= MAX_PRIMES; tries++) {
    const g = randomBelow(n);
    if (gcd(g, n) !== 1n) continue;
    let y = modPow(g, r, n);
    for (let exponent = r; y !== 1n; exponent *= 2n, y = (y * y) % n) {
      if (exponent === k) wrongExponent();
      factors = factors.flatMap((factor) => {
        const part = gcd(y - 1n, factor);
        return part === 1n || part === factor ? [factor] : [part, factor / part];
      });
    }
    // This holds for each prime of n, and is all that the CRT needs of a factor.
    if (factors.every((factor) => k % (factor - 1n) === 0n)) {
      if (factors.length < 2 || factors.length > MAX_PRIMES) break;
      return factors.sort((a, b) => (a > b ? -1 : 1));
    }
  }
  fail('RSA_R_INVALID_MODULUS', `n is not a product of 2 to ${MAX_PRIMES} distinct primes`);
}

function complete(material: Material): FullMaterial {
  const { n, e } = usableModulus(material);
  const { d, extra } = material;
  if (!isPrivate(material))
    fail('RSA_R_MISSING_PRIVATE_KEY', material.reference ? 'it is in a device' : 'this is a public key');
  if (extra.length + 2 > MAX_PRIMES) fail('RSA_R_INVALID_MULTI_PRIME_KEY', `at most ${MAX_PRIMES} primes`);

  const primes = primesOf(material);
  if (product(primes) !== n || primes.includes(1n)) {
    if (d === null) fail('RSA_R_N_DOES_NOT_EQUAL_P_Q');
    return fromPrimes(recoverPrimes(n, e, d), e, d);
  }
  if (d !== null && primes.every((prime) => (d * e) % (prime - 1n) === 1n)) return fromPrimes(primes, e, d);
  const derived = fromPrimes(primes, e);
  // With right CRT exponents libcrypto never reads d. With neither, it would release a wrong result.
  if (d !== null && !(hasCrt(material) && material.dmp1 === derived.dmp1 && material.dmq1 === derived.dmq1)) {
    wrongExponent();
  }
  return derived;
}

const completions = new WeakMap<Material, FullMaterial>();
/** Finding a failure can take seconds, which each later operation on the key would spend again. */
const failures = new WeakMap<Material, RsaError>();

/**
 * A consistent key with every CRT value, from any sufficient part of one. CRT values are always recomputed, which
 * is how a key with a corrupt dmp1 still works, as it does in libcrypto.
 */
export function completeKey(material: Material): FullMaterial {
  const done = completions.get(material);
  if (done) return done;
  const known = failures.get(material);
  if (known) throw record(new RsaError(known.code, known.message, { errors: known.errors }));
  try {
    const full = complete(material);
    completions.set(material, full);
    return full;
  } catch (error) {
    if (error instanceof RsaError) failures.set(material, error);
    throw error;
  }
}

/** Takes an outcome of `completeKey` that another thread has worked out, unless one is already known. */
export function supplyCompletion(material: Material, outcomeOf: () => FullMaterial | RsaError): void {
  if (completions.has(material) || failures.has(material)) return;
  const outcome = outcomeOf();
  if (outcome instanceof RsaError) failures.set(material, outcome);
  else completions.set(material, outcome);
}
