import { LRUCache } from 'lru-cache';
import { type RSA, RSA_free, RsaError } from '../../core/index.js';
import { type FullMaterial, keyState, supplyCompletion } from '../../core/internal.js';
import { bytesOf, decodeMaterial } from '../model/key-records.js';
import type { KeySnapshot } from '../model/loaded-key.js';
import { loadKey } from './keys.js';

/** A parsed 2048-bit key takes about 15 KB, and as much again in the kernel. */
const MAX_CACHED = 2048;
/** Of numbers and ex_data. It is above what the keys of one task can hold, which must all stay until its end. */
const MAX_CACHED_BYTES = 32 * 1024 * 1024;

/** The keys that this worker has parsed for operations. */
export class WorkerKeys {
  readonly #cache: LRUCache<string, { id: string; stamp: number; rsa: RSA }>;
  /** Counts the keys that had to be parsed. */
  loads = 0;

  /** `onDrop` sees each key just before it is freed. */
  constructor(onDrop: (rsa: RSA) => void) {
    this.#cache = new LRUCache({
      max: MAX_CACHED,
      maxSize: MAX_CACHED_BYTES,
      dispose({ rsa }) {
        onDrop(rsa);
        RSA_free(rsa);
      },
    });
  }

  /** Frees any other state of the same version of the key. */
  get(snapshot: KeySnapshot): RSA {
    const rsa = this.#findOrLoad(snapshot);
    const { completion } = snapshot;
    if (completion) {
      const outcome = (): FullMaterial | RsaError =>
        'secret' in completion
          ? (decodeMaterial(completion.secret) as FullMaterial)
          : new RsaError(completion.code, completion.message);
      supplyCompletion(keyState(rsa).material, outcome);
    }
    return rsa;
  }

  #findOrLoad(snapshot: KeySnapshot): RSA {
    const { id, version, stamp } = snapshot;
    const slot = `${id} ${version}`;
    const known = this.#cache.get(slot);
    if (known?.stamp === stamp) return known.rsa;
    // The old object's finish runs before the new one's init, as in RSA_set_method.
    this.#cache.delete(slot);
    this.loads++;
    const rsa = loadKey(snapshot);
    this.#cache.set(slot, { id, stamp, rsa }, { size: bytesOf(snapshot) });
    return rsa;
  }

  /** Frees every version of a key. */
  drop(id: string): void {
    for (const [slot, entry] of [...this.#cache.entries()]) if (entry.id === id) this.#cache.delete(slot);
  }
}
