// The multibuffer engine: the built-in method, with a batch slot that pairs operations up for the kernel. Whatever
// the slot leaves undone runs on OpenSSL. Like any plugin, it has only the public API of `core`.
import type * as Core from '../../core/index.js';
import { type WholeKey, wholeKey } from '../whole-key.js';
import { KernelKey, loadKernel } from './kernel.js';
import { decidePath, type MultibufferSetup, pathOf, SIZES, type Size } from './paths.js';
import { tryKernel } from './trial.js';

/** A key whose longer prime is longer than this beyond half the modulus would need the next size of kernel. */
const SPARE_BITS: Record<Size, bigint> = { 2048: 8n, 3072: 0n, 4096: 16n };

/** Returns the way to settle every size's path now. Otherwise each is settled at its first use, so a start pays nothing. */
export function addMultibufferEngine(core: typeof Core, setup: MultibufferSetup): () => void {
  let kernel: ReturnType<typeof loadKernel> | undefined;
  const tested = new Set<Size>();
  /** `n` notices a key whose numbers were replaced. A null key is of a shape that the kernel does not take. */
  const keys = new WeakMap<Core.RSA, { n: bigint | null; key: KernelKey | null }>();

  /** Each worker runs the self-test before it first uses the kernel at a size. */
  const usesKernel = (bits: Size): boolean => {
    const known = pathOf(setup, bits);
    if (!tested.has(bits) && (known === 'undecided' || known === 'kernel')) {
      kernel ??= loadKernel();
      decidePath(
        setup,
        bits,
        typeof kernel === 'string' ? kernel : tryKernel(core, kernel, bits, setup.force || known === 'kernel'),
      );
      tested.add(bits);
    }
    return pathOf(setup, bits) === 'kernel';
  };

  const forget = (rsa: Core.RSA): void => {
    keys.get(rsa)?.key?.wipe();
    keys.delete(rsa);
  };

  /** A key that cannot be completed fails on OpenSSL with the usual error, and must not cost the others their batch. */
  const numbersOf = (rsa: Core.RSA): WholeKey | null => {
    try {
      return wholeKey(core, rsa);
    } catch {
      return null;
    }
  };

  const kernelKeyOf = (rsa: Core.RSA): KernelKey | null => {
    const bits = SIZES.find((size) => size === core.RSA_bits(rsa));
    if (!bits || !usesKernel(bits) || typeof kernel !== 'object') return null;
    const { n } = core.RSA_get0_key(rsa);
    const known = keys.get(rsa);
    if (known?.n === n) return known.key;
    forget(rsa);
    const numbers = numbersOf(rsa);
    const limit = 1n << (BigInt(bits / 2) + SPARE_BITS[bits]);
    const key = numbers && numbers.p < limit && numbers.q < limit ? new KernelKey(kernel, numbers) : null;
    keys.set(rsa, { n, key });
    return key;
  };

  const method = core.RSA_meth_dup(core.RSA_PKCS1_OpenSSL());
  core.RSA_meth_set1_name(method, 'multibuffer');
  core.RSA_meth_set_flags(method, 0);
  core.RSA_meth_set_finish(method, forget);
  core.setMethodExtensions(method, {
    privateBatch(items) {
      const results: (Buffer | null)[] = items.map(() => null);
      /** By the length of its primes, an operation that has no partner yet. */
      const waiting = new Map<number, { key: KernelKey; block: Buffer; position: number }>();
      items.forEach(({ rsa, block }, position) => {
        const key = kernelKeyOf(rsa);
        if (!key) return;
        const partner = waiting.get(key.primeBytes);
        if (partner) {
          waiting.delete(key.primeBytes);
          [results[partner.position], results[position]] = partner.key.operateWith(partner.block, key, block);
        } else {
          waiting.set(key.primeBytes, { key, block, position });
        }
      });
      return results;
    },
  });

  const engine = core.ENGINE_new();
  core.ENGINE_set_id(engine, 'multibuffer');
  core.ENGINE_set_name(engine, 'Two private operations at once, on AVX2');
  core.ENGINE_set_RSA(engine, method);
  core.ENGINE_add(engine);
  core.ENGINE_free(engine);
  return () => SIZES.forEach(usesKernel);
}
