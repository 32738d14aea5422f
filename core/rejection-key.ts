import { createHash } from 'node:crypto';
import { toBytes } from './bignum.js';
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
