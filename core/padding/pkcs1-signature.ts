import { fail } from '../errors/error-queue.js';
import type { ErrorCode } from '../errors/reasons.js';
import { RSA_PKCS1_PADDING_SIZE } from '../util/constants.js';
import { checkRoom } from './block.js';

/** EMSA-PKCS1-v1_5 (RFC 8017, 9.2) from step 3. */
export function padType1(T: Buffer, emLen: number): Buffer {
  // 3
  checkRoom(T, emLen - RSA_PKCS1_PADDING_SIZE);
  // 4-5. EM = 0x00 || 0x01 || PS || 0x00 || T
  const EM = Buffer.allocUnsafe(emLen).fill(0xff);
  EM[0] = 0x00;
  EM[1] = 0x01;
  EM[emLen - T.length - 1] = 0x00;
  EM.set(T, emLen - T.length);
  return EM;
}

/** Reports a malformed signature block. These hold no secret, so each fault has its own reason. */
export function badBlock(code: ErrorCode): never {
  fail(code, undefined, 'RSA_R_PADDING_CHECK_FAILED');
}

/** Returns T. The caller compares all of it, unparsed: parsing it allows Bleichenbacher's forgery for e = 3. */
export function unpadType1(EM: Buffer): Buffer {
  if (EM.length < RSA_PKCS1_PADDING_SIZE) fail('RSA_R_PADDING_CHECK_FAILED', 'this key is too small for this padding');
  if (EM[0] !== 0x00) badBlock('RSA_R_INVALID_PADDING');
  if (EM[1] !== 0x01) badBlock('RSA_R_BLOCK_TYPE_IS_NOT_01');
  let end = 2;
  while (EM[end] === 0xff) end++;
  if (end === EM.length) badBlock('RSA_R_NULL_BEFORE_BLOCK_MISSING');
  if (EM[end] !== 0x00) badBlock('RSA_R_BAD_FIXED_HEADER_DECRYPT');
  if (end - 2 < 8) badBlock('RSA_R_BAD_PAD_BYTE_COUNT');
  return EM.subarray(end + 1);
}
