// The kernel's copies of a worker's keys.

import { type RSA, RsaError } from '../../../core/index.js';
import {
  bitLength,
  completeKey,
  isPrivate,
  keyState,
  type Material,
  toBytes,
  usableModulus,
} from '../../../core/internal.js';
import type { NativeKernel, NativeKey } from './addon.js';
import { isKernelSize, type Side } from './back-ends.js';

/** kSparePrimeBytes in kernel.h. */
const SPARE_PRIME_BYTES = 1;

/** One key, for one side. */
export interface KernelKey {
  readonly native: NativeKey;
  readonly side: Side;
  readonly material: Material;
  readonly bytes: number;
  /** OpenSSL has agreed with one of its results, which shows that it was loaded rightly. */
  proven: boolean;
}

/** The private numbers as the kernel takes them, or null for a key that it does not take. */
function privateNumbers(material: Material, modulusBytes: number): Buffer | null {
  if (!isPrivate(material)) return null;
  const { p, q, dmp1, dmq1, iqmp, extra } = completeKey(material);
  const length = Math.ceil(Math.max(bitLength(p), bitLength(q)) / 8);
  if (extra.length > 0 || length > modulusBytes / 2 + SPARE_PRIME_BYTES) return null;
  const parts = [p, q, dmp1, dmq1, iqmp].map((value) => toBytes(value, length));
  const numbers = Buffer.alloc(parts.length * length);
  for (const [i, part] of parts.entries()) {
    numbers.set(part, i * length);
    part.fill(0);
  }
  return numbers;
}

/** Null for a key of a shape that the kernel does not take. This is the only time that its secrets pass through BigInt. */
export function loadKernelKey(kernel: NativeKernel, material: Material, side: Side): KernelKey | null {
  const { e, bits, k, bytes } = usableModulus(material);
  if (!isKernelSize(bits) || e < 3n || e % 2n === 0n || e >= 2n ** 32n) return null;
  const numbers = side === 'private' ? privateNumbers(material, k) : undefined;
  if (numbers === null) return null;
  const native = kernel.loadKey(bytes, Number(e), numbers);
  numbers?.fill(0);
  return { native, side, material, bytes: k, proven: false };
}

/** Loads each key at its first use. */
export class KernelKeys {
  readonly #kernel: NativeKernel;
  readonly #known = new WeakMap<RSA, { material: Material } & Partial<Record<Side, KernelKey | null>>>();

  constructor(kernel: NativeKernel) {
    this.#kernel = kernel;
  }

  /** Null for a key that OpenSSL must serve. */
  get(rsa: RSA, side: Side): KernelKey | null {
    const { material } = keyState(rsa);
    let entry = this.#known.get(rsa);
    if (entry?.material !== material) {
      this.forget(rsa);
      entry = { material };
      this.#known.set(rsa, entry);
    }
    if (entry[side] === undefined) entry[side] = this.#load(material, side);
    return entry[side];
  }

  #load(material: Material, side: Side): KernelKey | null {
    try {
      return loadKernelKey(this.#kernel, material, side);
    } catch (error) {
      // A broken key gets its usual error on OpenSSL, and must not cost the others their vector.
      if (error instanceof RsaError) return null;
      throw error;
    }
  }

  /** Leaves this key's private operations to OpenSSL from now on. */
  exclude(rsa: RSA): void {
    this.forget(rsa);
    this.#known.set(rsa, { material: keyState(rsa).material, private: null });
  }

  /** Wipes the kernel's copies. */
  forget(rsa: RSA): void {
    const entry = this.#known.get(rsa);
    for (const key of [entry?.private, entry?.public]) if (key) this.#kernel.wipeKey(key.native);
    this.#known.delete(rsa);
  }
}
