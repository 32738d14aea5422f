// The optional native kernel: native/kernel/addon.cc.
import { createRequire } from 'node:module';
import type { BackEndName } from './back-ends.js';

/** A key inside the kernel, for either the public operation or the private one. */
export type NativeKey = object;

/** One back end's functions. Each throws a TypeError for arguments that do not fit. */
export interface NativeKernel {
  /** With `numbers`, which is p, q, dmp1, dmq1 and iqmp at one length, the key is for the private operation. */
  loadKey(n: Buffer, e: number, numbers?: Buffer): NativeKey;
  /** One operation for each index into `keys`. `confirmed` gets 0 for a private result that the public key refutes. */
  operate(keys: NativeKey[], keyIndexes: Uint16Array, inputs: Buffer, outputs: Buffer, confirmed: Uint8Array): void;
  /** Whether each of the candidates, laid end to end, is free of small factors. */
  sieve(candidates: Buffer, passed: Uint8Array): void;
  /** One Miller-Rabin round for each pair of a candidate and a base. */
  testPrimes(pairs: Buffer, passed: Uint8Array): void;
  wipeKey(key: NativeKey): void;
}

/** The most operations that one call takes. */
export const MAX_OPERATIONS = 512;

/** The back ends that this processor runs, or null if the kernel was not built. */
export function loadAddon(): Partial<Record<BackEndName, NativeKernel>> | null {
  try {
    const addon = createRequire(import.meta.url)('#kernel');
    // One that an earlier release built has no model.
    return addon.model ? addon : null;
  } catch {
    return null;
  }
}
