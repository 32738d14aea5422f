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

/** Spreads one principal's work on the main thread over the turns of the event loop, in order. */
export class Turns {
  readonly #waiting: { ms: number; bytes: number; proceed(): void }[] = [];
  #waitingBytes = 0;
  /** In this turn. */
  #usedMs = 0;

  /** Null if work of about `ms` may start now. Otherwise it resolves in a later turn, while the work holds `bytes`. */
  take(ms: number, bytes: number): Promise<void> | null {
    if (this.#usedMs < MS_PER_TURN && this.#waiting.length === 0) {
      this.#use(ms);
      return null;
    }
    if (this.#waiting.length >= MAX_WAITING || this.#waitingBytes + bytes > MAX_WAITING_BYTES) throw TOO_MANY;
    return this.#join(ms, bytes);
  }

  /** For the next part of work that has begun, and so is never refused. */
  next(): Promise<void> {
    if (this.#usedMs === 0) this.#use(MS_PER_TURN);
    return this.#join(MS_PER_TURN, 0);
  }

  #join(ms: number, bytes: number): Promise<void> {
    this.#waitingBytes += bytes;
    return new Promise((proceed) => this.#waiting.push({ ms, bytes, proceed }));
  }

  #use(ms: number): void {
    if (this.#usedMs === 0) setImmediate(() => this.#beginTurn());
    this.#usedMs += ms;
  }

  #beginTurn(): void {
    this.#usedMs = 0;
    while (this.#usedMs < MS_PER_TURN) {
      const next = this.#waiting.shift();
      if (!next) return;
      this.#waitingBytes -= next.bytes;
      this.#use(next.ms);
      next.proceed();
    }
  }
}
