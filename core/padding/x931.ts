import { toBigInt, toBytes } from '../util/bignum.js';
import { checkRoom } from './block.js';
import { badBlock } from './pkcs1-signature.js';

/** ANSI X9.31: 6B BB .. BB BA || message || CC, or 6A || message || CC if it fills the block. The caller appends the hash id. */
export function padX931(message: Buffer, k: number): Buffer {
  checkRoom(message, k - 2);
  const block = Buffer.alloc(k, 0xbb);
  const start = k - 1 - message.length;
  block[start - 1] = 0xba;
  block[0] = start === 1 ? 0x6a : 0x6b;
  block.set(message, start);
  block[k - 1] = 0xcc;
  return block;
}

/** An X9.31 signature is the smaller of s and n - s. */
export function foldX931(signature: Buffer, n: bigint): Buffer {
  const s = toBigInt(signature);
  return n - s < s ? toBytes(n - s, signature.length) : signature;
}

export function unpadX931(recovered: Buffer, n: bigint): Buffer {
  const k = recovered.length;
  // A block ends in the nibble C, so any other ending means that the signer took n - s.
  const block = ((recovered[k - 1] as number) & 0x0f) === 0x0c ? recovered : toBytes(n - toBigInt(recovered), k);
  let start = 1;
  if (block[0] === 0x6b) {
    while (block[start] === 0xbb) start++;
    if (block[start] !== 0xba) badBlock('RSA_R_INVALID_PADDING');
    start++;
  } else if (block[0] !== 0x6a) {
    badBlock('RSA_R_INVALID_HEADER');
  }
  if (block[k - 1] !== 0xcc) badBlock('RSA_R_INVALID_TRAILER');
  return block.subarray(start, k - 1);
}
