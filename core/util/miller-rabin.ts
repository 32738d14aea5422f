// The Miller-Rabin test (FIPS 186-5, B.3.1) for key generation. node:crypto's own always runs 64 rounds, which suits a
// number that an opponent chose, and for random candidates takes longer than finding them.
import { createPublicKey, publicEncrypt } from 'node:crypto';
import { bitLength, modPow, toBigInt, toBytes } from './bignum.js';
import { RSA_NO_PADDING } from './constants.js';
import { isPrime, randomBelow, withoutSmallFactors } from './primes.js';

/** Tests the random candidates of one size. */
export interface PrimeTester {
  /** How many candidates it tests in the time of one. */
  readonly width: number;
  /** Those that have no small factor, of candidates that are `bytes` long and laid end to end. */
  sieve(candidates: Buffer, bytes: number): bigint[];
  /** For each candidate, false if it is composite. */
  screen(candidates: readonly bigint[]): boolean[];
  /** Whether a candidate that passed the screening passes all the other rounds. */
  confirm(candidate: bigint): boolean;
}

/** After the screening round. For random candidates of 1024 bits or more, FIPS 186-5's table B.1 asks for at most 5 in all. */
export const CONFIRMING_ROUNDS = 8;
/** Below this, the table does not apply. */
const MIN_BITS = 1024;
/** Above this, OpenSSL takes no long exponent. */
const MAX_BITS = 3072;

/** b^m mod w, for an odd w. OpenSSL's public operation is many times faster than BigInt. */
function power(b: bigint, m: bigint, w: bigint): bigint {
  if (bitLength(w) > MAX_BITS) return modPow(b, m, w);
  const modulus = toBytes(w);
  const jwk = { kty: 'RSA', n: modulus.toString('base64url'), e: toBytes(m).toString('base64url') };
  const key = { key: createPublicKey({ key: jwk, format: 'jwk' }), padding: RSA_NO_PADDING };
  modulus.fill(0);
  return toBigInt(publicEncrypt(key, toBytes(b, modulus.length)));
}

/** Step 4, with a random base, for an odd w. */
export function passesRound(w: bigint): boolean {
  // 1-2. w - 1 = 2^a m
  const a = bitLength((w - 1n) & (1n - w)) - 1;
  const m = (w - 1n) >> BigInt(a);
  // 4.1-4.3
  let z = power(randomBelow(w - 1n), m, w);
  // 4.4
  if (z === 1n) return true;
  // 4.5
  for (let j = 1; j < a && z !== w - 1n; j++) z = (z * z) % w;
  return z === w - 1n;
}

/** Whether w passes that many rounds. */
export function passesRounds(w: bigint, rounds: number): boolean {
  for (let round = 0; round < rounds; round++) if (!passesRound(w)) return false;
  return true;
}

/** The tester that runs on OpenSSL. */
export function opensslTester(bits: number): PrimeTester {
  const shape = { width: 1, sieve: withoutSmallFactors };
  if (bits < MIN_BITS || bits > MAX_BITS)
    return { ...shape, screen: (candidates) => candidates.map(isPrime), confirm: () => true };
  return {
    ...shape,
    screen: (candidates) => candidates.map(passesRound),
    confirm: (candidate) => passesRounds(candidate, CONFIRMING_ROUNDS),
  };
}
