import { digestOf, type Hash } from '../util/hashes.js';

/** XORs MGF1(seed, target.length) into target (RFC 8017, B.2.1). */
export function xorMgf1(target: Buffer, seed: Buffer, hash: Hash): void {
  const C = Buffer.alloc(4);
  for (let counter = 0, offset = 0; offset < target.length; counter++) {
    C.writeUInt32BE(counter);
    const T = digestOf(hash, seed, C);
    for (let i = 0; i < T.length && offset < target.length; i++, offset++) {
      target[offset] = (target[offset] as number) ^ (T[i] as number);
    }
  }
}
