// When each named key next needs the scheduler. It is worked out from the sealed records: the database's own column of
// due times could be edited to skip a rotation or a destruction.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { KeyRecord } from '../model/key-records.js';
import { findKey } from '../store/key-rows.js';
import { nullIfDamaged, type Store } from '../store/store.js';
import { dueAt } from './policy.js';

/** The due times of the named keys that have one. */
export class Timetable {
  readonly #store: Store;
  readonly #times = new Map<string, number>();
  /** The keys that have changed since they were read. */
  readonly #changed = new Set<string>();

  constructor(store: Store) {
    this.#store = store;
    store.onChange((change) => {
      if (change.kind === 'key' && change.name !== null) this.#changed.add(change.id);
    });
  }

  /** For a record that may be old by now. Its time is only a reason to look, so the earlier one stands. */
  notice(key: KeyRecord): void {
    const time = dueAt(key);
    if (time !== null) this.#times.set(key.id, Math.min(time, this.#times.get(key.id) ?? time));
  }

  /** For a record that was just read, or null for a key that is gone or damaged. */
  set(id: string, key: KeyRecord | null, notBefore = 0): void {
    const time = key && dueAt(key);
    if (time === null) this.#times.delete(id);
    else this.#times.set(id, Math.max(time, notBefore));
  }

  /** Reads the keys that have changed. */
  async refresh(): Promise<void> {
    for (const id of [...this.#changed]) {
      this.#changed.delete(id);
      try {
        this.set(id, await this.#store.read((reader) => findKey(reader, 'id', id)).catch(nullIfDamaged));
      } catch (error) {
        this.#changed.add(id);
        throw error;
      }
      await nextTurn();
    }
  }

  /** The ids of the keys whose time has come, and the earliest time of the others. */
  look(): { due: string[]; next: number } {
    const now = this.#store.clock.agreed();
    const due: string[] = [];
    let next = Number.POSITIVE_INFINITY;
    for (const [id, time] of this.#times) {
      if (time <= now) due.push(id);
      else next = Math.min(next, time);
    }
    return { due, next };
  }
}
