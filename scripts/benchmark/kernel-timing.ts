// Whether the kernel's time depends on its secrets: the emptiest exponents and inputs against random ones.
import { generateKeyPairSync, randomBytes, randomFillSync } from 'node:crypto';
import { loadAddon, type NativeKernel } from '../../server/engines/multibuffer/addon.js';
import { addDifference, pairedDifference, type TimingClass } from './paired-timing.js';
import type { Table } from './tools.js';

const PAIRS = 3000;
/** For each class, so that where one key happens to lie in memory does not count as a difference. */
const KEYS = 16;
const [BYTES, PRIME_BYTES] = [256, 128];

function classesOf(kernel: NativeKernel): Record<'empty' | 'random' | 'control' | 'planted', TimingClass> {
  const jwk = generateKeyPairSync('rsa', { modulusLength: 8 * BYTES }).privateKey.export({ format: 'jwk' });
  const [n, p, q] = [jwk.n, jwk.p, jwk.q].map((text) => Buffer.from(text ?? '', 'base64url')) as [
    Buffer,
    Buffer,
    Buffer,
  ];
  // These are not the key's exponents. The results fail their check, which takes the same path.
  const keyWith = (exponent: () => Buffer): object =>
    kernel.loadKey(n, 65537, Buffer.concat([p, q, exponent(), exponent(), exponent()]));
  const one = (): Buffer => Buffer.alloc(PRIME_BYTES).fill(1, PRIME_BYTES - 1);
  const random = (): Buffer => randomBytes(PRIME_BYTES).fill(0x7f, 0, 1);
  const [indexes, confirmed, outputs] = [new Uint16Array(2), new Uint8Array(2), Buffer.alloc(2 * BYTES)];

  const classOf = (exponent: () => Buffer, inputMask: number, extra?: (startedAt: number) => void): TimingClass => {
    const keys = Array.from({ length: KEYS }, () => [keyWith(exponent)]);
    return (sample) => {
      const inputs = Buffer.from(randomFillSync(Buffer.alloc(2 * BYTES)).map((byte) => byte & inputMask));
      return () => {
        const startedAt = performance.now();
        kernel.operate(keys[sample % KEYS] as object[], indexes, inputs, outputs, confirmed);
        extra?.(startedAt);
      };
    };
  };
  // A hundredth of the time. Skipping the multiplications by a window of zeros would save a fifth.
  const leak = (startedAt: number): void => {
    const until = performance.now() + (performance.now() - startedAt) / 100;
    while (performance.now() < until);
  };
  return {
    empty: classOf(one, 0),
    random: classOf(random, 0x7f),
    control: classOf(random, 0x7f),
    planted: classOf(random, 0x7f, leak),
  };
}

/** Each back end that this processor runs, with a control and a planted leak. */
export async function kernelTiming(table: Table): Promise<void> {
  for (const [name, kernel] of Object.entries(loadAddon() ?? {})) {
    if (name === 'model') continue;
    const { empty, random, control, planted } = classesOf(kernel);
    addDifference(table, `Kernel on ${name}, empty secrets to random`, pairedDifference(random, empty, PAIRS));
    addDifference(table, `Kernel on ${name}, control`, pairedDifference(random, control, PAIRS));
    addDifference(table, `Kernel on ${name}, planted leak`, pairedDifference(random, planted, PAIRS), true);
  }
}
