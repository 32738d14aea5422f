// Keeps a replica's caches in step with a shared store, and knows how stale they may be.
import type { Logger } from 'pino';
import { RsaError } from '../../core/index.js';
import { inWords } from '../util/start-error.js';
import type { Shared } from './backend.js';
import { contentOf, type Entry, entriesFrom, NO_ENTRY, newestEntry, skipAhead } from './change-log.js';
import { REPLACED } from './identity.js';
import type { Store } from './store.js';

/** Notifications only make it sooner: they are lost on a reconnect, and behind PgBouncer. */
const POLL_MS = 300;
/** A replica that has not looked for this long, having been frozen or starved, looks before it answers. */
const TRUSTED_MS = 900;
const PAGE = 500;

const unavailable = (why: string): RsaError =>
  new RsaError('RSAD_R_UNAVAILABLE', `unavailable: ${why}`, { retryAfterMs: 20 });
const STALE = unavailable('this replica has not reached the primary database for too long');
const BEHIND = unavailable("this replica cannot reach the database to see the caller's latest change");

const FAULTS = {
  away: 'cannot reach the database; cached keys serve for now',
  'read-only': 'the database is a standby or read-only; cached keys serve for now',
  replaced:
    "the database holds another store, or none, or a data key that this replica's master key does not open; refusing every call",
};

/** Why the latest poll failed. */
export type Fault = keyof typeof FAULTS;

function faultOf(error: unknown): Fault {
  if (error === REPLACED) return 'replaced';
  return (error as { code?: string }).code === '25006' ? 'read-only' : 'away';
}

export class Follower {
  /** How often the database has lost changes that this replica had seen. */
  rollbacks = 0;
  readonly #store: Store;
  readonly #shared: Shared;
  readonly #maxStaleMs: number;
  readonly #log: Logger;
  #position: Entry = NO_ENTRY;
  /** When the latest poll that succeeded began. */
  #syncedAt = performance.now();
  #fault: Fault | null = null;
  /** At the start too, since the database may have gone back while no replica was there to see it. */
  #mustSkip = true;
  #skipping = false;
  #lostSequence = 0;
  #running: Promise<void> | undefined;
  #queued: Promise<void> | undefined;
  #stop = (): void => {};

  constructor(store: Store, shared: Shared, maxStaleSeconds: number, log: Logger) {
    this.#store = store;
    this.#shared = shared;
    this.#maxStaleMs = maxStaleSeconds * 1000;
    this.#log = log;
  }

  /** Call it before anything is cached. */
  async start(): Promise<void> {
    this.#position = await newestEntry(this.#shared.db);
    this.#syncedAt = performance.now();
    const unlisten = this.#shared.listen(() => void this.#catchUp());
    const timer = setInterval(() => {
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

  get fault(): Fault | null {
    return this.#fault;
  }

  get staleSeconds(): number {
    return (performance.now() - this.#syncedAt) / 1000;
  }

  /** Why this replica must not answer from its caches, or null. */
  problem(): RsaError | null {
    if (this.#fault === 'replaced') return REPLACED;
    return performance.now() - this.#syncedAt > this.#maxStaleMs ? STALE : null;
  }

  /** Whether a call must wait for `admit`. `seen` is the newest change that its client has made. */
  mustWait(seen: number): boolean {
    return (
      seen > this.#position.sequence ||
      this.#fault === 'replaced' ||
      performance.now() - this.#syncedAt > (this.#fault ? this.#maxStaleMs : TRUSTED_MS)
    );
  }

  async admit(seen: number): Promise<void> {
    if (!this.#fault) await this.#catchUp();
    const problem = this.problem() ?? (this.#fault && seen > this.#position.sequence ? BEHIND : null);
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
      return this.#fault ? undefined : (this.#running ?? this.#catchUp());
    });
    return this.#queued;
  }

  async #poll(): Promise<void> {
    const startedAt = performance.now();
    const written = this.#mustSkip ? 0 : this.#store.written;
    try {
      while (await this.#readPage());
      if (written > this.#position.sequence && !this.#mustSkip) {
        await this.#startAfresh();
        this.#wentBack(written);
      }
      this.#syncedAt = startedAt;
      if (this.#fault) this.#log.info('the database is back');
      this.#fault = null;
      if (this.#mustSkip && !this.#skipping) void this.#skipAhead();
    } catch (error) {
      // An outage does not make a store that was replaced its own again.
      const fault = this.#fault === 'replaced' ? 'replaced' : faultOf(error);
      if (fault !== this.#fault) this.#log.error({ error: inWords(error) }, FAULTS[fault]);
      this.#fault = fault;
    }
  }

  /** True if there may be more. It reads its own last entry again, which shows that the log still continues from it. */
  async #readPage(): Promise<boolean> {
    const { sealer } = this.#store;
    const { sequence, body } = this.#position;
    const [first, ...entries] = await entriesFrom(this.#shared.db, sequence, PAGE);
    // An empty log shows nothing about whose it is.
    if (!first) await this.#store.sealerFor(this.#shared.db);
    if ((first?.body ?? '') !== body || (first?.sequence ?? 0) !== sequence) {
      await this.#startAfresh();
      // Otherwise old entries were pruned, or edited.
      if (!first || (contentOf(this.#store.sealer, first)?.after ?? sequence) < sequence) this.#wentBack(sequence);
      return false;
    }
    for (const entry of entries) {
      const content = contentOf(sealer, entry);
      if (!content || content.dataKey) {
        const newest = await this.#store.sealerFor(this.#shared.db);
        // The entry may be sound under the new data key.
        if (!newest.keys.current.equals(sealer.keys.current)) return true;
      }
      if (content?.after !== this.#position.sequence) {
        const edited = this.#position.sequence + 1;
        await this.#startAfresh();
        this.#store.reportDamage(`the log of changes was edited at entry ${edited}`);
        return false;
      }
      if (!content.dataKey) for (const change of content.changes) this.#store.announce(change);
      this.#position = entry;
    }
    return entries.length === PAGE - 1;
  }

  /** It cannot tell what it has missed, so everything is read again. */
  async #startAfresh(): Promise<void> {
    const newest = await newestEntry(this.#shared.db);
    await this.#store.sealerFor(this.#shared.db);
    this.#position = newest;
    this.#store.announce({ kind: 'all' });
  }

  #wentBack(lostSequence: number): void {
    this.rollbacks++;
    this.#lostSequence = Math.max(this.#lostSequence, lostSequence);
    this.#mustSkip = true;
    this.#log.error('the database has gone back in time; changes, revocations included, may have been lost');
  }

  /** Numbers start from the time in microseconds and grow far more slowly, so the present is past any that was lost. */
  async #skipAhead(): Promise<void> {
    const { rollbacks } = this;
    const store = this.#store;
    this.#skipping = true;
    try {
      await store.write((writer) => skipAhead(writer, Math.max(store.clock.now() * 1000, this.#lostSequence + 1)));
      this.#mustSkip = this.rollbacks !== rollbacks;
    } catch {
      // The next poll tries again.
    } finally {
      this.#skipping = false;
    }
  }
}
