/** Allows `rate` a second, in bursts of up to one second's worth. */
export class TokenBucket {
  readonly rate: number;
  #tokens: number;
  #filledAt = performance.now();

  constructor(rate: number) {
    this.rate = rate;
    this.#tokens = rate;
  }

  take(): boolean {
    const now = performance.now();
    this.#tokens = Math.min(this.rate, this.#tokens + ((now - this.#filledAt) * this.rate) / 1000);
    this.#filledAt = now;
    if (this.#tokens < 1) return false;
    this.#tokens--;
    return true;
  }
}
