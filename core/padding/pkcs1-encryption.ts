import { createHmac, randomFillSync, randomInt } from 'node:crypto';
import { fail } from '../errors/error-queue.js';
import { RSA_PKCS1_PADDING_SIZE } from '../util/constants.js';
import { checkRoom, copyOf } from './block.js';
import { equal, isZero, lessThan, select } from './constant-time.js';

/** EME-PKCS1-v1_5 encoding (RFC 8017, 7.2.1). */
export function padType2(M: Buffer, k: number): Buffer {
  // 1
  checkRoom(M, k - RSA_PKCS1_PADDING_SIZE);
  // 2b. EM = 0x00 || 0x02 || PS || 0x00 || M
  const EM = Buffer.alloc(k);
  EM[1] = 0x02;
  EM.set(M, k - M.length);
  // 2a. PS is random and has no zero.
  const PS = randomFillSync(EM.subarray(2, k - M.length - 1));
  for (let i = 0; i < PS.length; i++) if (PS[i] === 0) PS[i] = randomInt(1, 256);
  return EM;
}

/** The draft's IRPRF. */
function prf(KDK: Buffer, label: string, length: number): Buffer {
  const output = Buffer.alloc(length);
  const input = Buffer.alloc(2 + label.length + 2);
  input.write(label, 2);
  input.writeUInt16BE(length * 8, 2 + label.length);
  for (let counter = 0, offset = 0; offset < length; counter++) {
    input.writeUInt16BE(counter);
    offset += createHmac('sha256', KDK).update(input).digest().copy(output, offset);
  }
  return output;
}

/** The last of 128 pseudo-random candidates that is at most `max`. */
function alternativeLength(KDK: Buffer, max: number): number {
  const candidates = prf(KDK, 'length', 256);
  const mask = (1 << (32 - Math.clz32(max + 1))) - 1;
  let length = 0;
  for (let i = 0; i < candidates.length; i += 2) {
    const candidate = candidates.readUInt16BE(i) & mask;
    length = select(lessThan(max, candidate), length, candidate);
  }
  return length;
}

/**
 * EME-PKCS1-v1_5 decoding (RFC 8017, 7.2.2, step 3) with implicit rejection (draft-irtf-cfrg-rsa-guidance).
 * Overwrites EM.
 *
 * Bad padding gives an alternative message derived from the secret DH and the ciphertext C, never an error: any sign
 * of it is the oracle of Bleichenbacher's attack and of Marvin. Timing may show the length of what is returned.
 */
export function unpadType2(EM: Buffer, C: Buffer, DH: Buffer): Buffer {
  const k = EM.length;
  if (k < RSA_PKCS1_PADDING_SIZE) fail('RSA_R_KEY_SIZE_TOO_SMALL', 'no room for PKCS #1 v1.5 padding');
  const KDK = createHmac('sha256', DH).update(C).digest();
  const AM = prf(KDK, 'message', k);
  const AL = alternativeLength(KDK, k - RSA_PKCS1_PADDING_SIZE);

  // EM = 0x00 || 0x02 || PS || 0x00 || M, with at least eight bytes of PS
  let found = 0;
  let separator = 0;
  for (let i = 2; i < k; i++) {
    const zero = isZero(EM[i] as number);
    separator = select(~found & zero, i, separator);
    found |= zero;
  }
  const good = isZero(EM[0] as number) & equal(EM[1] as number, 0x02) & ~lessThan(separator, 2 + 8);

  for (let i = 0; i < k; i++) EM[i] = select(good, EM[i] as number, AM[i] as number);
  const M = copyOf(EM.subarray(select(good, separator + 1, k - AL)));
  EM.fill(0);
  return M;
}
