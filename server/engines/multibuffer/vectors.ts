// One call into the kernel, and the second opinion on what comes back.

import { opensslPublic, usableModulus } from '../../../core/internal.js';
import type { NativeKernel } from './addon.js';
import type { KernelKey } from './kernel-keys.js';

/** One exponentiation. */
export interface Lane {
  readonly key: KernelKey;
  readonly block: Buffer;
}

/** Neighbours of one side and size share vectors. A private result that the kernel's own check refuted is null. */
export function operate(kernel: NativeKernel, lanes: readonly Lane[]): (Buffer | null)[] {
  const keys = new Map<KernelKey, number>();
  const keyIndexes = new Uint16Array(lanes.length);
  const length = lanes.reduce((sum, { block }) => sum + block.length, 0);
  const [inputs, outputs] = [Buffer.allocUnsafeSlow(length), Buffer.allocUnsafeSlow(length)];
  let offset = 0;
  lanes.forEach(({ key, block }, i) => {
    if (!keys.has(key)) keys.set(key, keys.size);
    keyIndexes[i] = keys.get(key) as number;
    inputs.set(block, offset);
    offset += block.length;
  });

  const confirmed = new Uint8Array(lanes.length);
  const natives = [...keys.keys()].map(({ native }) => native);
  kernel.operate(natives, keyIndexes, inputs, outputs, confirmed);
  inputs.fill(0);

  offset = 0;
  return lanes.map(({ block }, i) => {
    offset += block.length;
    return confirmed[i] ? outputs.subarray(offset - block.length, offset) : null;
  });
}

/** Checks a result with the public key, on OpenSSL. */
export function opensslAgrees({ key: { side, material }, block }: Lane, result: Buffer): boolean {
  if (side === 'public') return opensslPublic(material, block).equals(result);
  return result.compare(usableModulus(material).bytes) < 0 && opensslPublic(material, result).equals(block);
}
