// Finds keys that anyone can break in moments. No sound generator makes one: each test has a wide margin.
import { bitLength, gcd, lambda, modInverse, modPow, product, squareRoot } from '../util/bignum.js';
import { hasSmallFactor } from '../util/primes.js';
import { type Material, primesOf } from './material.js';
import { usableModulus } from './modulus.js';

/** The elliptic curve method has found factors of over 250 bits. */
const MIN_PRIME_BITS = 224;
/** An exponent for one prime falls to a search of its square root. */
const MIN_CRT_EXPONENT_BITS = 128;
/** Fermat's method ends at once on primes that share their upper half. */
const FERMAT_STEPS = 8;
/** Pollard's p - 1 method, with bounds that take seconds: factors up to the first, and one more of up to these bits. */
const SMOOTH_BOUND = 1n << 16n;
const LAST_FACTOR_BITS = 40;

const CLOSE_PRIMES = "its primes are so close together that Fermat's method finds them";

function fermatFactors(n: bigint): boolean {
  let a = squareRoot(n - 1n) + 1n;
  for (let step = 0; step < FERMAT_STEPS; step++, a++) {
    const difference = a * a - n;
    if (difference === 0n || squareRoot(difference) ** 2n === difference) return true;
  }
  return false;
}

function isSmooth(value: bigint): boolean {
  let rest = value;
  for (let factor = 2n; factor < SMOOTH_BOUND; factor++) {
    while (rest % factor === 0n) rest /= factor;
  }
  return bitLength(rest) <= LAST_FACTOR_BITS;
}

/** What n and e give away, for a key whose primes are not at hand. */
function weaknessOfPublicHalf(n: bigint, e: bigint): string | null {
  // 2^n = 2 modulo p, if n is a power of p.
  const common = gcd((modPow(2n, n, n) + n - 2n) % n, n);
  if (common === n) return 'its modulus is prime, so anyone can work out d';
  if (common !== 1n) return 'its modulus is a power of a prime, or as easy to factor';
  return modPow(2n, e, n) === 2n ? 'its exponents change nothing, as if d were 1' : null;
}

function weaknessOfPrimes(primes: readonly bigint[], e: bigint, bits: number): string | null {
  if (primes.some((prime) => bitLength(prime) < MIN_PRIME_BITS)) {
    return `one of its primes has fewer than ${MIN_PRIME_BITS} bits, and can be found`;
  }
  const areClose = (p: bigint, q: bigint): boolean => p > q && bitLength(p - q) < bitLength(p) / 2 + 32;
  if (primes.some((p) => primes.some((q) => areClose(p, q)))) return CLOSE_PRIMES;
  // Boneh and Durfee's attack reaches 0.292 of the modulus's bits.
  const d = modInverse(e, lambda(primes));
  if (d !== null && bitLength(d) < 0.3 * bits) return 'its private exponent is small enough to be worked out';
  if (d !== null && primes.some((prime) => bitLength(d % (prime - 1n)) < MIN_CRT_EXPONENT_BITS)) {
    return 'its exponent for one prime is small enough to be guessed';
  }
  if (primes.some((prime) => isSmooth(prime - 1n))) {
    return "one of its primes follows a number with only small factors, so Pollard's p - 1 method finds it";
  }
  return null;
}

/** Why a key, private or public, protects nothing. Null if none of these tests finds a reason. */
export function weaknessOf(material: Material): string | null {
  const { n, e } = usableModulus(material);
  if (hasSmallFactor(n)) return 'its modulus has a small factor';
  if (fermatFactors(n)) return CLOSE_PRIMES;
  const primes = primesOf(material);
  const arePrimesKnown = product(primes) === n && !primes.includes(1n) && primes.length >= 2;
  return arePrimesKnown ? weaknessOfPrimes(primes, e, bitLength(n)) : weaknessOfPublicHalf(n, e);
}
