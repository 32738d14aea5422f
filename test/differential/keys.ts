// Keys from a seed, so that a failure can be replayed. The arithmetic is the test's own, not core's.
import { checkPrimeSync } from 'node:crypto';
import { Random } from './random.js';

export const numberOf = (bytes: Buffer) => BigInt(`0x0${bytes.toString('hex')}`);
export const bytesOf = (value: bigint, length: number) =>
  Buffer.from(value.toString(16).padStart(2 * length, '0'), 'hex');

const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : gcd(b, a % b));
const inverse = (a: bigint, m: bigint): bigint => (a === 1n ? 1n : (1n + m * (a - inverse(m % a, a))) / a);
const product = (values: bigint[]) => values.reduce((all, value) => all * value);

export function power(base: bigint, exponent: bigint, m: bigint) {
  let result = 1n;
  for (const bit of exponent.toString(2)) result = (result * result * (bit === '1' ? base : 1n)) % m;
  return result;
}

function keyOf(primes: bigint[], e: bigint) {
  const [p, q, ...others] = primes;
  const n = product(primes);
  const lambda = primes.reduce((all, prime) => (all * (prime - 1n)) / gcd(all, prime - 1n), 1n);
  const d = inverse(e, lambda);
  /** A prime, an exponent and a coefficient for each prime after p and q. */
  const extra = others.flatMap((r, i) => [r, d % (r - 1n), inverse(product(primes.slice(0, i + 2)) % r, r)]);
  const k = Math.ceil(n.toString(2).length / 8);
  return { n, e, d, p, q, dmp1: d % (p - 1n), dmq1: d % (q - 1n), iqmp: inverse(q % p, p), extra, k };
}

export type Key = ReturnType<typeof keyOf>;

export function makeKeys(seed: string) {
  const random = new Random(seed);
  function prime(bits: number, e: bigint) {
    let candidate = BigInt.asUintN(bits, numberOf(random.bytes(bits))) | (7n << BigInt(bits - 3)) | 1n;
    while (gcd(candidate - 1n, e) !== 1n || !checkPrimeSync(candidate)) candidate += 2n;
    return candidate;
  }
  const key = (e: bigint, ...sizes: number[]) =>
    keyOf(
      sizes.map((bits) => prime(bits, e)),
      e,
    );
  return {
    /** Small for speed. One has a first byte of 1, and one has three primes. */
    usual: [key(65537n, 256, 256), key(3n, 384, 384), key(17n, 388, 389), key(65537n, 342, 341, 341)],
    tooManyPrimes: key(65537n, 192, 192, 192, 192),
    /** Too small for any padding but X9.31's. */
    tiny: key(65537n, 32, 32),
  };
}

export type Keys = ReturnType<typeof makeKeys>;
