import { checkPrimeSync, randomBytes } from 'node:crypto';
import { bitLength, toBigInt, toBytes } from './bignum.js';

/** A number from 2 to limit - 1. The 64 spare bits make the reduction's bias negligible. */
export function randomBelow(limit: bigint): bigint {
  return 2n + (toBigInt(randomBytes(Math.ceil(bitLength(limit) / 8) + 8)) % (limit - 2n));
}

/** OpenSSL's Miller-Rabin test: 64 rounds, or 128 above 2048 bits. */
export function isPrime(value: bigint): boolean {
  return value > 1n && checkPrimeSync(toBytes(value));
}

/** Small primes in groups whose product fits a double, so that one long division serves a whole group. */
interface SieveGroup {
  product: bigint;
  primes: number[];
}

/** Past this, a division costs more than the Miller-Rabin rounds that it saves. */
const SIEVE_LIMIT = 2 ** 14;
let sieve: SieveGroup[] | undefined;

function buildSieve(): SieveGroup[] {
  const groups: SieveGroup[] = [];
  const composite = new Uint8Array(SIEVE_LIMIT);
  for (let prime = 3; prime < SIEVE_LIMIT; prime += 2) {
    if (composite[prime]) continue;
    for (let multiple = prime * prime; multiple < SIEVE_LIMIT; multiple += prime) composite[multiple] = 1;
    const group = groups.at(-1);
    if (group && Number(group.product) * prime < Number.MAX_SAFE_INTEGER) {
      group.product *= BigInt(prime);
      group.primes.push(prime);
    } else {
      groups.push({ product: BigInt(prime), primes: [prime] });
    }
  }
  return groups;
}

/** For candidates larger than the sieve's primes. One that passes has met every division, whatever its value. */
export function hasSmallFactor(candidate: bigint): boolean {
  sieve ??= buildSieve();
  for (const { product, primes } of sieve) {
    const remainder = Number(candidate % product);
    for (const prime of primes) if (remainder % prime === 0) return true;
  }
  return false;
}

/** A fresh odd number of exactly `bits` bits whose first `ones` bits are set. */
export function randomCandidate(bits: number, ones: number): bigint {
  const random = BigInt.asUintN(bits, toBigInt(randomBytes(Math.ceil(bits / 8))));
  return random | (((1n << BigInt(ones)) - 1n) << BigInt(bits - ones)) | 1n;
}
