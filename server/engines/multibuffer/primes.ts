// Primality tests in the kernel's lanes.
import { randomFillSync } from 'node:crypto';
import { toBigInt } from '../../../core/internal.js';
import type { NativeKernel } from './addon.js';

/** Those that have no small factor, of candidates that are `bytes` long and laid end to end. */
export function sieve(kernel: NativeKernel, candidates: Buffer, bytes: number): bigint[] {
  const passed = new Uint8Array(candidates.length / bytes);
  kernel.sieve(candidates, passed);
  const survivors: bigint[] = [];
  passed.forEach((flag, i) => {
    if (flag) survivors.push(toBigInt(candidates.subarray(i * bytes, (i + 1) * bytes)));
  });
  return survivors;
}

/** One Miller-Rabin round for each candidate, with a random base. The candidates are odd, and exactly `bytes` long. */
export function testRound(kernel: NativeKernel, candidates: readonly bigint[], bytes: number): boolean[] {
  const pairs = randomFillSync(Buffer.allocUnsafeSlow(2 * bytes * candidates.length));
  candidates.forEach((candidate, i) => {
    const w = pairs.subarray(2 * bytes * i, 2 * bytes * i + bytes);
    const b = pairs.subarray(2 * bytes * i + bytes, 2 * bytes * (i + 1));
    w.write(candidate.toString(16), 'hex');
    // FIPS 186-5, B.3.1, step 4.2. It also excludes 0, 1 and w - 1, which have no chance of being drawn.
    while (b.compare(w) >= 0) randomFillSync(b);
  });
  const passed = new Uint8Array(candidates.length);
  kernel.testPrimes(pairs, passed);
  pairs.fill(0);
  return Array.from(passed, (flag) => flag === 1);
}
