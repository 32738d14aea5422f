import { randomFillSync } from 'node:crypto';
import { fail } from '../errors/error-queue.js';
import { NID_sha1 } from '../util/constants.js';
import { digestOf, type Hash, paddingHash } from '../util/hashes.js';
import { checkRoom, copyOf } from './block.js';
import { equal, isZero, select } from './constant-time.js';
import { xorMgf1 } from './mgf1.js';

export interface OaepParameters {
  hash: Hash;
  mgf1: Hash;
  label: Uint8Array;
}

const sha1 = paddingHash(NID_sha1, 'md');
export const DEFAULT_OAEP: OaepParameters = { hash: sha1, mgf1: sha1, label: Buffer.alloc(0) };

/** EME-OAEP encoding (RFC 8017, 7.1.1). */
export function padOaep(M: Buffer, k: number, { hash, mgf1, label }: OaepParameters): Buffer {
  const hLen = hash.size;
  // 1b
  checkRoom(M, k - 2 * hLen - 2);
  // 2i. EM = 0x00 || maskedSeed || maskedDB, built in place.
  const EM = Buffer.alloc(k);
  const seed = EM.subarray(1, 1 + hLen);
  const DB = EM.subarray(1 + hLen);
  // 2a-c. DB = lHash || PS || 0x01 || M
  DB.set(digestOf(hash, label));
  DB[DB.length - M.length - 1] = 0x01;
  DB.set(M, DB.length - M.length);
  // 2d
  randomFillSync(seed);
  // 2e-f
  xorMgf1(DB, seed, mgf1);
  // 2g-h
  xorMgf1(seed, DB, mgf1);
  return EM;
}

export function decryptionError(): never {
  fail('RSA_R_OAEP_DECODING_ERROR', undefined, 'RSA_R_PADDING_CHECK_FAILED');
}

/**
 * EME-OAEP decoding (RFC 8017, 7.1.2). Overwrites EM.
 *
 * Every check feeds one mask and one error: telling "Y is not zero" from the other faults is Manger's attack.
 * Timing may show whether decoding succeeded and, if so, the message's length.
 */
export function unpadOaep(EM: Buffer, { hash, mgf1, label }: OaepParameters): Buffer {
  const hLen = hash.size;
  // 1c
  if (EM.length < 2 * hLen + 2) decryptionError();
  // 3a
  const lHash = digestOf(hash, label);
  // 3b
  const Y = EM[0] as number;
  const seed = EM.subarray(1, 1 + hLen);
  const DB = EM.subarray(1 + hLen);
  // 3c-d
  xorMgf1(seed, DB, mgf1);
  // 3e-f
  xorMgf1(DB, seed, mgf1);
  // 3g. DB = lHash' || PS || 0x01 || M
  let good = isZero(Y);
  for (let i = 0; i < hLen; i++) good &= equal(DB[i] as number, lHash[i] as number);
  let found = 0;
  let start = 0;
  for (let i = hLen; i < DB.length; i++) {
    const isOne = equal(DB[i] as number, 0x01);
    start = select(~found & isOne, i + 1, start);
    found |= isOne;
    good &= found | isZero(DB[i] as number);
  }
  const M = good & found ? copyOf(DB.subarray(start)) : null;
  EM.fill(0);
  return M ?? decryptionError();
}
