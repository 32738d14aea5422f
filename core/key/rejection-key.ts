import { createHash } from 'node:crypto';
import { errorQueue } from '../errors/error-queue.js';
import { toBytes } from '../util/bignum.js';
import { completeKey } from './complete-key.js';
import { cachedOnMaterial, isPrivate, type Material } from './material.js';
import { usableModulus } from './modulus.js';

/** The secret behind implicit rejection's alternative messages: the hash of d. Null if d was never seen here. */
export const rejectionKeyOf: (material: Material) => Buffer | null = cachedOnMaterial((material) => {
  if (!isPrivate(material)) return material.rejectionKey ? Buffer.from(material.rejectionKey, 'hex') : null;
  const { n, k } = usableModulus(material);
  const d = material.d ?? completeKey(material).d;
  return createHash('sha256')
    .update(toBytes(d < n ? d : d % n, k))
    .digest();
});

/** For a key that goes into a device. Undefined unless d belongs to n: one generated over an old key still has the old d. */
export function rejectionKeyToKeep(material: Material): string | undefined {
  const queued = errorQueue.drain();
  try {
    completeKey(material);
    return rejectionKeyOf(material)?.toString('hex');
  } catch {
    return undefined;
  } finally {
    errorQueue.drain();
    errorQueue.push(queued);
  }
}
