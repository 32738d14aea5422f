// What each worker has the kernel show before it first uses it at a size.
import { randomBytes } from 'node:crypto';
import { RSA_F4 } from '../../../core/index.js';
import { fromPrimes } from '../../../core/internal.js';
import type { NativeKernel } from './addon.js';
import type { Side, Size } from './back-ends.js';
import { type KernelKey, loadKernelKey } from './kernel-keys.js';
import { testRound } from './primes.js';
import { opensslAgrees, operate } from './vectors.js';

/** The two largest primes below 2^(bits / 2), as distances from it. They are no secret, and their limbs of all ones make the largest sums. */
const GAPS: Record<Size, [bigint, bigint]> = { 2048: [105n, 179n], 3072: [3453n, 4977n], 4096: [1557n, 2543n] };

/** Runs each of the kernel's functions on a known key, and has OpenSSL judge the results. */
export function passesSelfTest(kernel: NativeKernel, bits: Size): boolean {
  const [p, q] = GAPS[bits].map((gap) => (1n << BigInt(bits / 2)) - gap) as [bigint, bigint];
  const material = fromPrimes([p, q], RSA_F4);
  const blocks = [randomBytes(bits / 8).fill(0x7f, 0, 1), Buffer.alloc(bits / 8, 0xff).fill(0xfe, 0, 1)];

  const operatesRightly = (side: Side): boolean => {
    const key = loadKernelKey(kernel, material, side) as KernelKey;
    const lanes = blocks.map((block) => ({ key, block }));
    const results = operate(kernel, lanes);
    kernel.wipeKey(key.native);
    return lanes.every((lane, i) => results[i] && opensslAgrees(lane, results[i]));
  };
  // No number between the two is prime.
  const [primePassed, compositePassed] = testRound(kernel, [p, p - 2n], bits / 16);
  return operatesRightly('private') && operatesRightly('public') && primePassed === true && !compositePassed;
}
