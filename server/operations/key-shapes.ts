// A scratch key may hold any numbers at all. This looks at them once, so that no signing worker is surprised by what a
// private operation on them costs.
import { bitLength, isPrivate, type Material, primesOf, product } from '../../core/internal.js';
import { decodeMaterial } from '../model/key-records.js';
import type { KeySnapshot, LoadedKey } from '../model/loaded-key.js';
import type { Requester } from '../model/principals.js';
import type { Pool } from '../pool/pool.js';

/** A key that is ready for private operations. */
export interface Shape {
  readonly snapshot: KeySnapshot;
  /** They may take many times as long as its size suggests. */
  readonly unusual: boolean;
}

const shapes = new WeakMap<LoadedKey, Shape>();
const recoveries = new WeakMap<LoadedKey, Promise<void>>();

/** A prime of more than half the modulus costs up to eight times as much, and OpenSSL falls back on d if the CRT fails. */
function isUnusual(material: Material, bits: number): boolean {
  return bitLength(material.d ?? 0n) > bits || primesOf(material).some((prime) => bitLength(prime) > bits / 2 + 64);
}

/** Undefined if the key's primes must first be found, with `recoverPrimes`. */
export function shapeOf(key: LoadedKey): Shape | undefined {
  const known = shapes.get(key);
  if (known || recoveries.has(key)) return known;
  const { snapshot, info } = key;
  const material = decodeMaterial(snapshot.secret);
  const primes = primesOf(material);
  const tooLong = primes.some((prime) => bitLength(prime) > info.bits);
  if (isPrivate(material) && (tooLong || primes.includes(1n) || product(primes) !== material.n)) return undefined;
  const shape = { snapshot, unusual: isUnusual(material, info.bits) };
  shapes.set(key, shape);
  return shape;
}

/** Finds the primes in the background lane, which can take seconds. The outcome is kept for as long as the key is cached. */
export function recoverPrimes(pool: Pool, { principal, peer }: Requester, key: LoadedKey): Promise<void> {
  const recover = async (): Promise<void> => {
    // Other calls may be waiting for it too, so it outlasts this one.
    const patient = { principal, peer, deadline: Number.POSITIVE_INFINITY, isGone: () => false };
    const completion = await pool.run(patient, 'recoverPrimes', { key: key.snapshot });
    const unusual = 'secret' in completion && isUnusual(decodeMaterial(completion.secret), key.info.bits);
    shapes.set(key, { snapshot: { ...key.snapshot, completion }, unusual });
  };
  const recovery = recoveries.get(key) ?? recover().finally(() => recoveries.delete(key));
  recoveries.set(key, recovery);
  return recovery;
}
