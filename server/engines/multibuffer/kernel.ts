// The optional native kernel, and a key inside it.
import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { bitLength, toBytes } from '../../../core/util/bignum.js';
import type { WholeKey } from '../pkcs11/whole-key.js';

type NativeKey = object;

export interface Kernel {
  loadKey(numbers: Buffer, modulusBytes: number, random: Buffer): NativeKey;
  renewBlinding(key: NativeKey, random: Buffer): void;
  /** One or two times: a key, its input, and room for its output. */
  operate(...requests: (NativeKey | Buffer)[]): void;
  wipeKey(key: NativeKey): void;
}

/** Between renewals the factors are squared. A renewal costs as much as two operations. */
const USES_PER_BLINDING = 256;

/** The kernel, or why there is none. */
export function loadKernel(): Kernel | 'not-built' | 'no-avx2' {
  try {
    const kernel = createRequire(import.meta.url)('#kernel');
    return kernel.operate ? kernel : 'no-avx2';
  } catch {
    return 'not-built';
  }
}

export class KernelKey {
  readonly primeBytes: number;
  readonly #kernel: Kernel;
  readonly #native: NativeKey;
  #uses = 0;

  /** This is the only time that the key's secrets pass through BigInt. */
  constructor(kernel: Kernel, { n, p, q, dmp1, dmq1, iqmp }: WholeKey) {
    this.#kernel = kernel;
    this.primeBytes = Math.ceil(bitLength(p > q ? p : q) / 8);
    const numbers = Buffer.alloc(5 * this.primeBytes);
    for (const [i, value] of [p, q, dmp1, dmq1, iqmp].entries()) {
      const bytes = toBytes(value, this.primeBytes);
      numbers.set(bytes, i * this.primeBytes);
      bytes.fill(0);
    }
    const random = randomBytes(4 * this.primeBytes);
    try {
      this.#native = kernel.loadKey(numbers, Math.ceil(bitLength(n) / 8), random);
    } finally {
      numbers.fill(0);
      random.fill(0);
    }
  }

  #use(): NativeKey {
    if (++this.#uses % USES_PER_BLINDING === 0) {
      const random = randomBytes(4 * this.primeBytes);
      this.#kernel.renewBlinding(this.#native, random);
      random.fill(0);
    }
    return this.#native;
  }

  /** The private operation on two blocks. The other key has primes of the same length. */
  operateWith(block: Buffer, other: KernelKey, otherBlock: Buffer): [Buffer, Buffer] {
    const outputs: [Buffer, Buffer] = [Buffer.alloc(block.length), Buffer.alloc(otherBlock.length)];
    this.#kernel.operate(this.#use(), block, outputs[0], other.#use(), otherBlock, outputs[1]);
    return outputs;
  }

  wipe(): void {
    this.#kernel.wipeKey(this.#native);
  }
}
