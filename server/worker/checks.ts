// The jobs and steps that test a key's numbers. Each is bounded, and stops between steps if its caller has left.
import { OPENSSL_RSA_MAX_MODULUS_BITS, RsaError } from '../../core/index.js';
import {
  bitLength,
  checkPrivate,
  completeKey,
  fail,
  hasSmallFactor,
  isPrime,
  isPrivate,
  type Material,
  passesRound,
  primesOf,
  weaknessOf,
} from '../../core/internal.js';
import { decodeMaterial, encodeMaterial } from '../model/key-records.js';
import type { Completion, KeySnapshot } from '../model/loaded-key.js';

/** Up to this size, OpenSSL's whole test is over in a moment. Nothing can stop it once it has begun. */
const MAX_BITS_IN_ONE_CALL = 512;
/** A composite that was chosen to pass gets through each round with a chance of 1/4. */
const ROUNDS_FOR_A_CHECK = 64;

/** An importer who got a composite through would harm only their own key. Rounds on very large primes take seconds. */
function roundsForAnImport(bits: number): number {
  if (bits <= 3072) return 16;
  return bits <= 4096 ? 8 : 3;
}

/** A primality test that reports after each round. */
function stoppableTest(roundsFor: (bits: number) => number, onRound: () => void): (value: bigint) => boolean {
  return (value) => {
    if (bitLength(value) <= MAX_BITS_IN_ONE_CALL) return isPrime(value);
    if (value % 2n === 0n || hasSmallFactor(value)) return false;
    for (let round = 0; round < roundsFor(bitLength(value)); round++) {
      onRound();
      if (!passesRound(value)) return false;
    }
    return true;
  };
}

/** RSA_check_key. */
export function checkKey({ secret }: KeySnapshot, onRound: () => void): void {
  const material = decodeMaterial(secret);
  const primes = primesOf(material);
  const bits = primes.reduce((sum, prime) => sum + bitLength(prime) - 1, 0);
  if (bits > OPENSSL_RSA_MAX_MODULUS_BITS)
    fail('RSA_R_MODULUS_TOO_LARGE', `together, the factors have more than ${OPENSSL_RSA_MAX_MODULUS_BITS} bits`);
  checkPrivate(
    material,
    stoppableTest(() => ROUNDS_FOR_A_CHECK, onRound),
  );
}

/** Refuses a key whose factors are not prime: some of its signatures would be invalid, so nobody can allow that. */
export function checkFactors(material: Material, onRound: () => void): void {
  if (isPrivate(material)) checkPrivate(completeKey(material), stoppableTest(roundsForAnImport, onRound));
}

/** Refuses a key that protects nothing, unless that is allowed. Then it returns what is wrong with it. */
export function checkStrength(material: Material, allowWeak: boolean): string | undefined {
  const weakness = weaknessOf(material) ?? undefined;
  if (weakness && !allowWeak)
    fail('RSAD_R_WEAK_KEY', `${weakness}; an admin can allow that with --allow-weak (allowWeak)`);
  return weakness;
}

/** Works out the primes of a key that has only n, e and d. */
export function recoverPrimes({ secret }: KeySnapshot): Completion {
  try {
    return { secret: encodeMaterial(completeKey(decodeMaterial(secret))) };
  } catch (error) {
    if (error instanceof RsaError) return { code: error.code, message: error.message };
    throw error;
  }
}
