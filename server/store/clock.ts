// The time by which keys are rotated and destroyed. One clock can be wrong, so each store checks it against a second.

/** Times are in milliseconds since 1970. */
export interface Clock {
  /** The store's time, from which every deadline is counted. */
  now(): number;
  /** The time that both clocks have reached. Nothing is destroyed or activated before this says so. */
  agreed(): number;
  /** How far this machine's clock is ahead of the second one. */
  skewMs(): number;
}

/** A shared store's time is its database's. The replica's own clock must agree, since the database is not trusted. */
export class DatabaseClock implements Clock {
  /** Against the monotonic clock, so that setting this machine's clock does not move it. */
  #offset = Date.now() - performance.now();

  /** Takes a reading that has just arrived. It is late by its journey, which never makes anything due early. */
  set(databaseTime: number): void {
    this.#offset = databaseTime - performance.now();
  }

  now(): number {
    return Math.floor(this.#offset + performance.now());
  }

  agreed(): number {
    return Math.min(this.now(), Date.now());
  }

  skewMs(): number {
    return Date.now() - this.now();
  }
}

/** Anything smaller is a correction. */
const JUMP_MS = 60_000;
/** Time for an alert to be acted on. A jump that lasts was meant, or the machine was asleep. */
const DOUBT_MS = 3_600_000;

/** An embedded store has only this machine. When its clock jumps ahead, the time that has really passed counts for an hour. */
export class LocalClock implements Clock {
  #offset = Date.now() - performance.now();
  #jumpedAt: number | undefined;

  now(): number {
    return Date.now();
  }

  agreed(): number {
    const skew = this.skewMs();
    return Math.floor(Date.now() - skew);
  }

  skewMs(): number {
    const running = performance.now();
    const ahead = Date.now() - running - this.#offset;
    if (ahead > JUMP_MS) {
      this.#jumpedAt ??= running;
      if (running - this.#jumpedAt < DOUBT_MS) return ahead;
    }
    this.#offset += ahead;
    this.#jumpedAt = undefined;
    return 0;
  }
}
