// The keys that a master key wraps, and what the store does with them.
import { createSecretKey, type KeyObject, randomBytes } from 'node:crypto';
import { deriveKey, keyedHash, type Place, Sealer } from './sealer.js';

/** A store's secrets at one moment. This shape is part of the store's format. */
export interface DataKeys {
  /** The data key. Everything is written under it. */
  current: Buffer;
  /** During a rotation, the data key before it, under which some rows still are. */
  previous: Buffer | null;
  /** For the hashes that outlive a rotation. It comes from the first data key, and does not give that away. */
  lasting: Buffer;
  /** Counts the data keys, from 1. */
  generation: number;
  /** When the rotation to this data key began. Null for the first. */
  createdAt: number | null;
  /** An earlier master key has wrapped this data key too. */
  rotationDue: boolean;
}

/** The keys of a store that has never been rotated. */
export function firstDataKeys(current: Buffer = randomBytes(32)): DataKeys {
  const lasting = deriveKey(current, 'store', 'mac');
  return { current, previous: null, lasting, generation: 1, createdAt: null, rotationDue: false };
}

/** The keys at the start of a rotation. */
export function nextDataKeys({ current, lasting, generation }: DataKeys, createdAt: number): DataKeys {
  const next = randomBytes(32);
  return { current: next, previous: current, lasting, generation: generation + 1, createdAt, rotationDue: false };
}

/** Seals and authenticates a store's rows. It never changes: a rotation makes another. */
export class StoreSealer {
  /** Under the data key alone. */
  readonly current: Sealer;
  /** Under the data key before it, during a rotation. */
  readonly previous: Sealer | null;
  readonly #keys: DataKeys;
  readonly #lasting: KeyObject;

  constructor(keys: DataKeys) {
    this.#keys = keys;
    this.current = new Sealer(keys.current, 'store');
    this.previous = keys.previous && new Sealer(keys.previous, 'store');
    this.#lasting = createSecretKey(keys.lasting);
  }

  get keys(): DataKeys {
    return this.#keys;
  }

  seal(plain: Uint8Array, place: Place): Buffer {
    return this.current.seal(plain, place);
  }

  /** Null if the value was changed, was moved, or was sealed under another key. */
  open(sealed: Uint8Array, place: Place): Buffer | null {
    return this.current.open(sealed, place) ?? this.previous?.open(sealed, place) ?? null;
  }

  /** Shows that plain columns were written by a server. */
  tag(parts: Place): string {
    return this.current.mac(parts);
  }

  hasTag(parts: Place, tag: string): boolean {
    return tag === this.current.mac(parts) || (this.previous !== null && tag === this.previous.mac(parts));
  }

  /**
   * A keyed hash that no rotation changes, for what cannot be worked out again or is kept elsewhere. Whoever had an
   * earlier data key can compute it, so it proves nothing unless something sealed takes it in.
   */
  mac(parts: Place): string {
    return keyedHash(this.#lasting, parts);
  }
}
