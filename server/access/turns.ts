// The main thread reads every socket once in each turn of its event loop. If one principal's hundreds of calls were all
// handled in the turn in which they came, everyone else would wait for them.
import { RsaError } from '../../core/index.js';

/** What one principal may use of a turn, unless it is a single call. */
const MS_PER_TURN = 0.5;
const MAX_WAITING = 8192;
const MAX_WAITING_BYTES = 32 * 1024 * 1024;
const TOO_MANY = new RsaError('RSAD_R_OVERLOADED', 'overloaded: too many of your calls are waiting to be read', {
  retryAfterMs: 250,
});

/** While others use the server, a principal that gives way rests for this many times as long as it has worked. */
const REST = 15;
/** How long after a call its principal counts as using the server, and the longest rest before looking again. */
const RECENT_MS = 250;

/** When a principal that does not give way last had a turn on this thread. */
let othersWorkedAt = Number.NEGATIVE_INFINITY;

/** Spreads one principal's work on the main thread over the turns of the event loop, in order. */
export class Turns {
  readonly #waiting: { ms: number; bytes: number; proceed(): void }[] = [];
  #waitingBytes = 0;
  /** In this turn. */
  #usedMs = 0;
  /** The part of that for which it has rested. */
  #restedForMs = 0;
  readonly #givesWay: boolean;

  /** One that gives way gets only a small share of the thread while others need it. */
  constructor(givesWay: boolean) {
    this.#givesWay = givesWay;
  }

  /** Null if work of about `ms` may start now. Otherwise it resolves in a later turn, while the work holds `bytes`. */
  take(ms: number, bytes: number): Promise<void> | null {
    if (this.#usedMs < MS_PER_TURN && this.#waiting.length === 0) {
      this.use(ms);
      return null;
    }
    if (this.#waiting.length >= MAX_WAITING || this.#waitingBytes + bytes > MAX_WAITING_BYTES) throw TOO_MANY;
    return this.#join(ms, bytes);
  }

  /** For the next part of work that has begun, and so is never refused. */
  next(): Promise<void> {
    if (this.#usedMs === 0) this.use(MS_PER_TURN);
    return this.#join(MS_PER_TURN, 0);
  }

  #join(ms: number, bytes: number): Promise<void> {
    this.#waitingBytes += bytes;
    return new Promise((proceed) => this.#waiting.push({ ms, bytes, proceed }));
  }

  /** Counts work that is done without waiting. */
  use(ms: number): void {
    if (this.#usedMs === 0) setImmediate(() => this.#endTurn());
    this.#usedMs += ms;
  }

  #endTurn(): void {
    const now = performance.now();
    if (!this.#givesWay) othersWorkedAt = now;
    const restMs = Math.min((this.#usedMs - this.#restedForMs) * REST, RECENT_MS);
    if (this.#givesWay && restMs >= 1 && now - othersWorkedAt < RECENT_MS) {
      this.#restedForMs += restMs / REST;
      setTimeout(() => this.#endTurn(), restMs);
    } else {
      this.#beginTurn();
    }
  }

  #beginTurn(): void {
    this.#usedMs = 0;
    this.#restedForMs = 0;
    while (this.#usedMs < MS_PER_TURN) {
      const next = this.#waiting.shift();
      if (!next) return;
      this.#waitingBytes -= next.bytes;
      this.use(next.ms);
      next.proceed();
    }
  }
}
