import { randomFillSync } from 'node:crypto';
import { fail } from '../errors/error-queue.js';
import { RSA_PSS_SALTLEN_AUTO, RSA_PSS_SALTLEN_DIGEST, RSA_PSS_SALTLEN_MAX } from '../util/constants.js';
import { digestOf, type Hash } from '../util/hashes.js';
import { xorMgf1 } from './mgf1.js';

export interface PssParameters {
  hash: Hash;
  mgf1: Hash;
  /** A length in bytes, or one of RSA_PSS_SALTLEN_*. */
  saltLength: number;
  /** The least that the key allows. */
  minSaltLength: number;
}

const EIGHT_ZEROS = Buffer.alloc(8);

/** The sizes for a modulus of `modBits`: EM has one bit less (RFC 8017, 8.1.1), which can make it a byte shorter. */
export function layout(modBits: number, { hash, saltLength }: PssParameters): Layout {
  const emBits = modBits - 1;
  const emLen = Math.ceil(emBits / 8);
  const maxSalt = emLen - hash.size - 2;
  let sLen = saltLength;
  if (saltLength === RSA_PSS_SALTLEN_DIGEST) sLen = hash.size;
  else if (saltLength < 0) sLen = Math.max(maxSalt, 0);
  return { emLen, sLen, maxSalt, topMask: 0xff >> (8 * emLen - emBits) };
}

interface Layout {
  emLen: number;
  sLen: number;
  maxSalt: number;
  /** The bits of EM's first byte that may be set. */
  topMask: number;
}

export function checkSaltLength(saltLength: number): void {
  if (saltLength < RSA_PSS_SALTLEN_MAX) {
    fail('RSA_R_INVALID_SALT_LENGTH', `${saltLength} is neither a length nor one of RSA_PSS_SALTLEN_*`);
  }
}

/** EMSA-PSS-ENCODE (RFC 8017, 9.1.1) from step 3, into a block as long as the modulus. */
export function encodePss(mHash: Buffer, modBits: number, parameters: PssParameters): Buffer {
  const { hash, mgf1 } = parameters;
  const { emLen, sLen, maxSalt, topMask } = layout(modBits, parameters);
  // 3
  if (sLen > maxSalt) {
    fail(
      'RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE',
      `a ${modBits}-bit key has no room for ${hash.name} and ${sLen} bytes of salt`,
    );
  }
  if (sLen < parameters.minSaltLength) {
    fail('RSA_R_INVALID_SALT_LENGTH', `this RSA-PSS key needs at least ${parameters.minSaltLength} bytes of salt`);
  }
  // 12. EM = maskedDB || H || 0xbc, built in place.
  const block = Buffer.alloc(Math.ceil(modBits / 8));
  const EM = block.subarray(block.length - emLen);
  const DB = EM.subarray(0, emLen - hash.size - 1);
  // 4
  const salt = randomFillSync(DB.subarray(DB.length - sLen));
  // 5-6
  const H = digestOf(hash, EIGHT_ZEROS, mHash, salt);
  // 7-8. DB = PS || 0x01 || salt
  DB[DB.length - sLen - 1] = 0x01;
  // 9-10
  xorMgf1(DB, H, mgf1);
  // 11
  DB[0] = (DB[0] as number) & topMask;
  EM.set(H, DB.length);
  EM[emLen - 1] = 0xbc;
  return block;
}

/** EMSA-PSS-VERIFY (RFC 8017, 9.1.2) from step 3. Nothing here is secret. */
export function verifyPss(mHash: Buffer, block: Buffer, modBits: number, parameters: PssParameters): boolean {
  const { hash, mgf1, saltLength } = parameters;
  const { emLen, sLen, maxSalt, topMask } = layout(modBits, parameters);
  // 8.1.2, step 2c: the number must fit in emLen bytes.
  if (block.length > emLen && block[0] !== 0) return false;
  const EM = block.subarray(block.length - emLen);
  // 3-4
  if (sLen > maxSalt || EM[emLen - 1] !== 0xbc) return false;
  // 5
  const DB = Buffer.from(EM.subarray(0, emLen - hash.size - 1));
  const H = EM.subarray(DB.length, emLen - 1);
  // 6
  if ((DB[0] as number) & ~topMask) return false;
  // 7-8
  xorMgf1(DB, H, mgf1);
  // 9
  DB[0] = (DB[0] as number) & topMask;
  // 10
  const separator = DB.findIndex((byte) => byte !== 0);
  if (DB[separator] !== 0x01) return false;
  // 11
  const salt = DB.subarray(separator + 1);
  if (saltLength !== RSA_PSS_SALTLEN_AUTO && salt.length !== sLen) return false;
  if (salt.length < parameters.minSaltLength) return false;
  // 12-14
  return H.equals(digestOf(hash, EIGHT_ZEROS, mHash, salt));
}
