import { RsaError } from '../../core/index.js';
import { messageOf, rsaError } from '../../core/internal.js';
import type { Event } from '../model/events.js';
import type { Backend } from './backend.js';
import type { Clock } from './clock.js';
import type { DataKeys, StoreSealer } from './data-keys.js';
import { DataKeyTracker, type Unwrap } from './identity.js';
import type { Database } from './schema.js';
import type { Place } from './sealer.js';

/** What a write changed, so that caches can forget it. `restricts` also recalls the queued work that it may forbid. */
export type Change =
  | { kind: 'key'; id: string; name: string | null; restricts: boolean }
  | { kind: 'principal'; name: string; credential: string }
  /** `restricts` says that the issuer itself changed. Otherwise it only has a new principal. */
  | { kind: 'issuer'; id: string; restricts: boolean }
  | { kind: 'defaults' }
  /** A device has something to remove. */
  | { kind: 'objects' }
  /** Anything may have changed. */
  | { kind: 'all' };

/** Access to the tables and to what is sealed in them. */
export class Reader {
  readonly db: Database;
  sealer: StoreSealer;

  readonly #onDamage: (what: string) => void;

  constructor(db: Database, sealer: StoreSealer, onDamage: (what: string) => void = () => {}) {
    this.db = db;
    this.sealer = sealer;
    this.#onDamage = onDamage;
  }

  /** Raises the alarm, and returns the error to throw if the work cannot go on. */
  damaged(what: string): RsaError {
    this.#onDamage(what);
    return rsaError('RSAD_R_STORE_DAMAGED', what);
  }

  seal(value: unknown, place: Place): Buffer {
    return this.sealer.seal(Buffer.from(JSON.stringify(value)), place);
  }

  unseal<T>(sealed: Uint8Array, place: Place, what: string): T {
    const plain = this.sealer.open(sealed, place);
    if (!plain) throw this.damaged(`the stored ${what} fails its authentication`);
    return JSON.parse(plain.toString());
  }
}

export class Writer extends Reader {
  readonly changes: Change[] = [];
  readonly events: Event[] = [];
  /** Its place in a shared store's change log. */
  sequence = 0;
  /** It removes private numbers, of which no copy may stay in the database's files. */
  erases = false;
  /** It wraps the data keys anew. */
  changesDataKey = false;
}

/** For a `catch` that goes on past a damaged row, whose alarm has been raised. */
export function nullIfDamaged(error: unknown): null {
  if (error instanceof RsaError && error.code === 'RSAD_R_STORE_DAMAGED') return null;
  throw error;
}

/** What `open` returns, or null if its row is damaged. */
export function unlessDamaged<T>(open: () => T): T | null {
  try {
    return open();
  } catch (error) {
    return nullIfDamaged(error);
  }
}

/** Runs in each write's transaction, after its work. */
export type CommitHook = (writer: Writer) => Promise<void>;

function storeError(error: unknown): RsaError {
  if (error instanceof RsaError) return error;
  const code = /malformed|corrupt/.test(messageOf(error)) ? 'RSAD_R_STORE_DAMAGED' : 'RSAD_R_STORE_FAILED';
  return new RsaError(code, rsaError(code, messageOf(error) || 'the database cannot be reached').message, {
    cause: error,
  });
}

/** A store's data keys as they were at the start, and the way to later ones. */
export interface KeyAccess {
  wrapped: string;
  keys: DataKeys;
  unwrap: Unwrap;
}

export class Store {
  readonly backend: Backend;
  readonly clock: Clock;
  /** The newest entry of a shared store's change log that a write by this server has made or seen. */
  written = 0;
  /** The audit chain's head after the newest event that this server wrote. The chain must go on containing it. */
  newestHead = '';
  /** Writes that the database refused, or did not finish in time. */
  failedWrites = 0;
  readonly #dataKey: DataKeyTracker;
  readonly #hooks: CommitHook[];
  readonly #changeListeners: ((change: Change) => void)[] = [];
  readonly #damageListeners: ((what: string) => void)[] = [];
  readonly #onDamage = (what: string): void => {
    for (const listener of this.#damageListeners) listener(what);
  };
  readonly #eventListeners: ((event: Event) => void)[] = [];

  constructor(backend: Backend, { wrapped, keys, unwrap }: KeyAccess, hooks: CommitHook[]) {
    this.backend = backend;
    this.clock = backend.clock;
    this.#dataKey = new DataKeyTracker(wrapped, keys, unwrap, () => this.#onDamage('an earlier data key was put back'));
    this.#hooks = hooks;
  }

  /** Under the newest data key that this server knows of. For rows, use a reader's or a writer's. */
  get sealer(): StoreSealer {
    return this.#dataKey.sealer;
  }

  /** Opens a wrapped data key with the master key that the settings name. */
  get unwrap(): Unwrap {
    return this.#dataKey.unwrap;
  }

  /** The sealer for what `db` shows. Throws `REPLACED` if that is not this store, or its data key cannot be had. */
  sealerFor(db: Database): Promise<StoreSealer> {
    return this.#dataKey.sealerFor(db, { checkIdentity: this.backend.shared !== undefined });
  }

  onChange(listener: (change: Change) => void): void {
    this.#changeListeners.push(listener);
  }

  onEvent(listener: (event: Event) => void): void {
    this.#eventListeners.push(listener);
  }

  /** Hears of each row that fails its authentication, or disagrees with one that is sealed. */
  onDamage(listener: (what: string) => void): void {
    this.#damageListeners.push(listener);
  }

  /** For damage that is found outside a read or a write. */
  reportDamage(what: string): void {
    this.#onDamage(what);
  }

  announce(change: Change): void {
    for (const listener of this.#changeListeners) listener(change);
  }

  /** `work` runs again if a rotation of the data key overtook it. */
  async read<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    try {
      return await this.#readWith(this.sealer, work);
    } catch (error) {
      throw storeError(error);
    }
  }

  /** A row under a newer data key looks damaged, so the alarm waits until that is ruled out. */
  async #readWith<T>(sealer: StoreSealer, work: (reader: Reader) => Promise<T>): Promise<T> {
    const { db } = this.backend;
    const damage: string[] = [];
    const result = work(new Reader(db, sealer, (what) => damage.push(what)));
    await Promise.allSettled([result]);
    if (damage.length === 0) return result;
    const newest = await this.sealerFor(db);
    if (!newest.keys.current.equals(sealer.keys.current) || (newest.previous && !sealer.previous))
      return this.#readWith(newest, work);
    for (const what of damage) this.#onDamage(what);
    return result;
  }

  async snapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    try {
      return await this.backend.snapshot(async (view) =>
        work(new Reader(view, await this.sealerFor(view), this.#onDamage)),
      );
    } catch (error) {
      throw storeError(error);
    }
  }

  /** Writes run one at a time, so `work` can check and then act. It must wait for nothing but its own queries. */
  async write<T>(work: (writer: Writer) => Promise<T>): Promise<T> {
    let writer: Writer | undefined;
    try {
      const result = await this.backend.write(async (tx) => {
        // Between two polls, this is all that keeps a replica from writing into another store, or under an old data key.
        writer = new Writer(tx, await this.sealerFor(tx), this.#onDamage);
        const value = await work(writer);
        for (const hook of this.#hooks) await hook(writer);
        return value;
      });
      this.written = Math.max(this.written, writer?.sequence ?? 0);
      if (writer?.erases) this.backend.scrub?.();
      for (const event of writer?.events ?? []) {
        this.newestHead = event.head ?? this.newestHead;
        for (const listener of this.#eventListeners) listener(event);
      }
      return result;
    } catch (error) {
      if (!(error instanceof RsaError)) this.failedWrites++;
      throw storeError(error);
    } finally {
      // Even after an error: a commit whose answer was lost may have happened.
      for (const change of writer?.changes ?? []) this.announce(change);
    }
  }
}
