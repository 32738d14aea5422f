import { createHash } from 'node:crypto';

/** The same choices for the same seed. */
export class Random {
  #counter = 0;

  constructor(readonly seed: string) {}

  bytes(length: number) {
    if (length <= 0) return Buffer.alloc(0);
    return createHash('shake128', { outputLength: length })
      .update(`${this.seed}:${this.#counter++}`)
      .digest();
  }

  /** From 0 to limit - 1. */
  below(limit: number) {
    return this.bytes(4).readUInt32BE() % limit;
  }

  oneIn(odds: number) {
    return this.below(odds) === 0;
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)];
  }

  /** A copy with one bit changed. */
  flipBit(bytes: Buffer) {
    const copy = Buffer.from(bytes);
    if (copy.length > 0) copy[this.below(copy.length)] ^= 1 << this.below(8);
    return copy;
  }
}
