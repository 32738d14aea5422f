// Keeps a replica's caches in step with a shared store, and knows how stale they may be.
import type { Logger } from 'pino';
import { RsaError } from '../../core/index.js';
import { inWords } from '../util/start-error.js';
import type { Shared } from './backend.js';
import { changesIn, type Entry, entriesFrom, NO_ENTRY, newestEntry } from './change-log.js';
import type { Store } from './store.js';

/** Notifications only make it sooner: they are lost on a reconnect, and behind PgBouncer. */
const POLL_MS = 300;
/** A replica that has not looked for this long, having been frozen or starved, looks before it answers. */
const TRUSTED_MS = 900;
const PAGE = 500;

const unavailable = (why: string): RsaError =>
  new RsaError('RSAD_R_UNAVAILABLE', `unavailable: ${why}`, { retryAfterMs: 20 });
const STALE = unavailable('this replica has not reached the database for too long');
const BEHIND = unavailable("this replica cannot reach the database to see the caller's latest change");

export class Follower {
  readonly #store: Store;
  readonly #shared: Shared;
  readonly #maxStaleMs: number;
  readonly #log: Logger;
  #position: Entry = NO_ENTRY;
  /** When the latest poll that succeeded began. */
  #syncedAt = performance.now();
  #failing = false;
  #running: Promise<void> | undefined;
  #queued: Promise<void> | undefined;
  #stop = (): void => {};

  constructor(store: Store, shared: Shared, maxStaleSeconds: number, log: Logger) {
    this.#store = store;
    this.#shared = shared;
    this.#maxStaleMs = maxStaleSeconds * 1000;
    this.#log = log;
  }

  /** Call it before anything is cached. `onTick` is the moment to look at `problem`. */
  async start(onTick: () => void): Promise<void> {
    this.#position = await newestEntry(this.#shared.db);
    this.#syncedAt = performance.now();
    const unlisten = this.#shared.listen(() => void this.#catchUp());
    const timer = setInterval(() => {
      onTick();
      if (!this.#running) void this.#catchUp();
    }, POLL_MS).unref();
    this.#stop = () => {
      clearInterval(timer);
      unlisten();
    };
  }

  stop(): void {
    this.#stop();
  }

  get staleSeconds(): number {
    return (performance.now() - this.#syncedAt) / 1000;
  }

  /** Why this replica must not answer from its caches, or null. */
  problem(): RsaError | null {
    return performance.now() - this.#syncedAt > this.#maxStaleMs ? STALE : null;
  }

  /** Whether a call must wait for `admit`. `seen` is the newest change that its client has made. */
  mustWait(seen: number): boolean {
    return (
      seen > this.#position.sequence ||
      performance.now() - this.#syncedAt > (this.#failing ? this.#maxStaleMs : TRUSTED_MS)
    );
  }

  async admit(seen: number): Promise<void> {
    if (!this.#failing) await this.#catchUp();
    const problem = this.problem() ?? (this.#failing && seen > this.#position.sequence ? BEHIND : null);
    if (problem) throw problem;
  }

  /** Resolves after a poll that began after this call. However many wait, there is one poll at a time. */
  #catchUp(): Promise<void> {
    if (!this.#running) {
      this.#running = this.#poll().finally(() => {
        this.#running = undefined;
      });
      return this.#running;
    }
    this.#queued ??= this.#running.then(() => {
      this.#queued = undefined;
      return this.#failing ? undefined : (this.#running ?? this.#catchUp());
    });
    return this.#queued;
  }

  async #poll(): Promise<void> {
    const startedAt = performance.now();
    try {
      while (await this.#readPage());
      this.#syncedAt = startedAt;
      if (this.#failing) this.#log.info('the database is back');
      this.#failing = false;
    } catch (error) {
      if (!this.#failing)
        this.#log.error({ error: inWords(error) }, 'cannot reach the database; cached keys serve for now');
      this.#failing = true;
    }
  }

  /** True if there may be more. It reads its own last entry again, which shows that the log still continues from it. */
  async #readPage(): Promise<boolean> {
    const [first, ...entries] = await entriesFrom(this.#shared.db, this.#position.sequence, PAGE);
    if ((first?.body ?? '') !== this.#position.body || (first?.sequence ?? 0) !== this.#position.sequence) {
      await this.#startAfresh();
      return false;
    }
    for (const entry of entries) {
      const changes = entry.sequence === this.#position.sequence + 1 ? changesIn(this.#store.sealer, entry) : null;
      if (!changes) {
        this.#store.reportDamage(`the log of changes was edited at entry ${this.#position.sequence + 1}`);
        await this.#startAfresh();
        return false;
      }
      for (const change of changes) this.#store.announce(change);
      this.#position = entry;
    }
    return entries.length === PAGE - 1;
  }

  /** It cannot tell what it has missed, so everything is read again. */
  async #startAfresh(): Promise<void> {
    this.#position = await newestEntry(this.#shared.db);
    this.#store.announce({ kind: 'all' });
  }
}
