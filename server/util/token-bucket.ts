/** Allows `rate` a second, in bursts of up to one second's worth. */
export class TokenBucket {
  readonly rate: number;
  #tokens: number;
  #filledAt = performance.now();

  constructor(rate: number) {
    this.rate = rate;
    this.#tokens = rate;
  }

  /** Whether more was charged than there was, and has yet to come back. */
  get inDebt(): boolean {
    return this.#tokens + ((performance.now() - this.#filledAt) * this.rate) / 1000 < 0;
  }

  /** Takes that many, whether or not they are there. */
  charge(count: number): void {
    this.#tokens -= count;
  }

  /** False if none is left. A caller that has just read `performance.now()` can pass it. */
  take(now: number = performance.now()): boolean {
    this.#tokens = Math.min(this.rate, this.#tokens + ((now - this.#filledAt) * this.rate) / 1000);
    this.#filledAt = now;
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }
}
