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
/** Below this, a quotient by one of the primes is whole as a double only if it really is. */
const MAX_PRODUCT = 2 ** 51;
let sieve: SieveGroup[] | undefined;

function buildSieve(): SieveGroup[] {
  const groups: SieveGroup[] = [];
  const composite = new Uint8Array(SIEVE_LIMIT);
  for (let prime = 3; prime < SIEVE_LIMIT; prime += 2) {
    if (composite[prime]) continue;
    for (let multiple = prime * prime; multiple < SIEVE_LIMIT; multiple += prime) composite[multiple] = 1;
    const group = groups.at(-1);
    if (group && Number(group.product) * prime < MAX_PRODUCT) {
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
    // Several times faster than % on doubles.
    for (const prime of primes) if (Number.isInteger(remainder / prime)) return true;
  }
  return false;
}

/** Those that have no small factor, of candidates that are `bytes` long and laid end to end. */
export function withoutSmallFactors(candidates: Buffer, bytes: number): bigint[] {
  const survivors: bigint[] = [];
  for (let at = 0; at < candidates.length; at += bytes) {
    const candidate = BigInt(`0x${candidates.toString('hex', at, at + bytes)}`);
    if (!hasSmallFactor(candidate)) survivors.push(candidate);
  }
  return survivors;
}

/** Fresh odd numbers of exactly `bits` bits whose first `ones` bits are set, laid end to end. */
export function randomCandidates(count: number, bits: number, ones: number): Buffer {
  const bytes = Math.ceil(bits / 8);
  const candidates = randomBytes(count * bytes);
  // The first two bytes hold this many of the number's bits.
  const topBits = bits - 8 * (bytes - 2);
  const leadingOnes = ((1 << ones) - 1) << (topBits - ones);
  for (let at = 0; at < candidates.length; at += bytes) {
    candidates.writeUInt16BE((candidates.readUInt16BE(at) & ((1 << topBits) - 1)) | leadingOnes, at);
    (candidates[at + bytes - 1] as number) |= 1;
  }
  return candidates;
}
