// The self-test of the kernel, and its race against OpenSSL.
import { randomBytes } from 'node:crypto';
import type * as Core from '../../core/index.js';
import { type WholeKey, wholeKey } from '../whole-key.js';
import { type Kernel, KernelKey } from './kernel.js';
import type { Path, Size } from './paths.js';

/** The two largest primes below 2^(bits / 2), as distances from it. They are no secret, and their limbs of all ones make the largest sums. */
const GAPS: Record<Size, [bigint, bigint]> = { 2048: [105n, 179n], 3072: [3453n, 4977n], 4096: [1557n, 2543n] };
/** A busy machine's timings are noisy, so the kernel must win nearly every round. A close race goes to OpenSSL. */
const ROUNDS = 16;
const MAX_LOSSES = 3;

function trialKey(core: typeof Core, bits: Size): Core.RSA {
  const [p, q] = GAPS[bits].map((gap) => (1n << BigInt(bits / 2)) - gap) as [bigint, bigint];
  const rsa = core.RSA_new_method(core.ENGINE_by_id('openssl'));
  core.RSA_set0_key(rsa, p * q, core.RSA_F4, null);
  core.RSA_set0_factors(rsa, p, q);
  // Placeholders: `core` works out d and the CRT values from the primes.
  core.RSA_set0_crt_params(rsa, 0n, 0n, 0n);
  return rsa;
}

function timed<T>(work: () => T): [ms: number, result: T] {
  const start = performance.now();
  const result = work();
  return [performance.now() - start, result];
}

/** The kernel's time includes the check with the public key that follows it; OpenSSL's includes its own. */
export function tryKernel(core: typeof Core, kernel: Kernel, bits: Size, force: boolean): Path {
  const rsa = trialKey(core, bits);
  const key = new KernelKey(kernel, wholeKey(core, rsa) as WholeKey);
  const raw = core.RSA_NO_PADDING;
  let losses = 0;
  try {
    for (let round = 0; round < (force ? 1 : ROUNDS); round++) {
      const blocks = [randomBytes(bits / 8).fill(0x7f, 0, 1), Buffer.alloc(bits / 8, 0xff).fill(0xfe, 0, 1)] as const;
      const [kernelMs, results] = timed(() => key.operateWith(blocks[0], key, blocks[1]));
      const [opensslMs, expected] = timed(() => blocks.map((block) => core.RSA_private_decrypt(block, rsa, raw)));
      if (!results.every((result, i) => result.equals(expected[i] as Buffer))) return 'failed-self-test';
      const [checkMs] = timed(() => results.map((result) => core.RSA_public_encrypt(result, rsa, raw)));
      if (kernelMs + checkMs >= opensslMs && ++losses > MAX_LOSSES) return 'slower';
    }
    return 'kernel';
  } finally {
    key.wipe();
    core.RSA_free(rsa);
  }
}
