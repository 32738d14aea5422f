// Opens a key file that was wrapped as by PKCS #11's CKM_RSA_AES_KEY_WRAP: an AES key under RSA-OAEP, and then the file
// under that key by AES key wrap with padding (RFC 5649).
import { createDecipheriv, randomBytes } from 'node:crypto';
import * as core from '../../core/index.js';
import { fail, keyFrom, signatureHash } from '../../core/internal.js';
import { decodeMaterial } from '../model/key-records.js';
import type { Jobs } from '../pool/protocol.js';
import { using } from './keys.js';

/** RFC 5649, 3. */
const INITIAL_VALUE = Buffer.from('a65959a6', 'hex');
const BLOCK_BYTES = 8;
const AES_KEY_BYTES = [16, 24, 32];
/** More than a 16,384-bit key as PEM. Unwrapping takes six passes of AES over it. */
const MAX_WRAPPED_BYTES = 64 * 1024;

function aesKeyIn(block: Uint8Array, rsa: core.RSA, md: number): Buffer | null {
  try {
    const key = core.RSA_private_decrypt(block, rsa, core.RSA_PKCS1_OAEP_PADDING, { md });
    return AES_KEY_BYTES.includes(key.length) ? key : null;
  } catch {
    return null;
  }
}

function aesUnwrap(key: Buffer, wrapped: Uint8Array): Buffer | null {
  try {
    const decipher = createDecipheriv(`id-aes${key.length * 8}-wrap-pad`, key, INITIAL_VALUE);
    return Buffer.concat([decipher.update(wrapped), decipher.final()]);
  } catch {
    return null;
  } finally {
    key.fill(0);
  }
}

/** Every failure to decrypt has one message, since telling them apart would be an oracle on the wrapping key. */
export function unwrap({ secret, data, hash }: Jobs['unwrap'][0]): Uint8Array {
  const { name, nid } = signatureHash(hash);
  return using(keyFrom(decodeMaterial(secret), { method: core.RSA_PKCS1_OpenSSL() }), (rsa) => {
    const size = core.RSA_size(rsa);
    const wrapped = data.subarray(size);
    if (data.length > MAX_WRAPPED_BYTES) fail('RSAD_R_INPUT_TOO_LARGE', 'a wrapped key is limited to 64 KiB');
    if (wrapped.length < 2 * BLOCK_BYTES || wrapped.length % BLOCK_BYTES !== 0) {
      fail(
        'RSAD_R_BAD_KEY_FILE',
        `a wrapped key is binary: ${size} bytes of RSA-OAEP, and then a multiple of 8 bytes. This one has ${data.length}`,
      );
    }
    // With a random key, a bad first part takes the same way as a bad second part.
    const file = aesUnwrap(aesKeyIn(data.subarray(0, size), rsa, nid) ?? randomBytes(32), wrapped);
    if (file) return new Uint8Array(file);
    fail(
      'RSAD_R_BAD_KEY_FILE',
      `it does not unwrap. It must be under the present wrapping key, with ${name} for both OAEP and MGF1, and AES key wrap with padding`,
    );
  });
}
