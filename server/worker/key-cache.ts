import { LRUCache } from 'lru-cache';
import { type RSA, RSA_free } from '../../core/index.js';
import type { KeySnapshot } from '../model/loaded-key.js';
import { loadKey } from './keys.js';

/** A parsed 2048-bit key takes about 15 KB, and as much again in the kernel. */
const MAX_CACHED = 2048;

/** The keys that this worker has parsed for operations. */
export class WorkerKeys {
  readonly #cache: LRUCache<string, { id: string; stamp: number; rsa: RSA }>;
  /** Counts the keys that had to be parsed. */
  loads = 0;

  /** `onDrop` sees each key just before it is freed. */
  constructor(onDrop: (rsa: RSA) => void) {
    this.#cache = new LRUCache({
      max: MAX_CACHED,
      dispose({ rsa }) {
        onDrop(rsa);
        RSA_free(rsa);
      },
    });
  }

  /** Frees any other state of the same version of the key. */
  get(snapshot: KeySnapshot): RSA {
    const { id, version, stamp } = snapshot;
    const slot = `${id} ${version}`;
    const known = this.#cache.get(slot);
    if (known?.stamp === stamp) return known.rsa;
    // The old object's finish runs before the new one's init, as in RSA_set_method.
    this.#cache.delete(slot);
    this.loads++;
    const rsa = loadKey(snapshot);
    this.#cache.set(slot, { id, stamp, rsa });
    return rsa;
  }

  /** Frees every version of a key. */
  drop(id: string): void {
    for (const [slot, entry] of [...this.#cache.entries()]) if (entry.id === id) this.#cache.delete(slot);
  }
}
