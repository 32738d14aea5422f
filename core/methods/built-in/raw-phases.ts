// The padding of the four raw operations: what comes before each one's exponentiation, and what comes after.
import { createHash } from 'node:crypto';
import { fail } from '../../errors/error-queue.js';
import { keyState, type RSA } from '../../key/key.js';
import { type Modulus, usableModulus } from '../../key/modulus.js';
import { rejectionKeyOf } from '../../key/rejection-key.js';
import { padNone, toBlock } from '../../padding/block.js';
import { DEFAULT_OAEP, padOaep, unpadOaep } from '../../padding/oaep.js';
import { padType2, unpadType2 } from '../../padding/pkcs1-encryption.js';
import { padType1, unpadType1 } from '../../padding/pkcs1-signature.js';
import { foldX931, padX931, unpadX931 } from '../../padding/x931.js';
import * as c from '../../util/constants.js';
import { type Prepared, prepared } from './primitives.js';

function modulus(rsa: RSA): Modulus {
  return usableModulus(keyState(rsa).material);
}

function unknownPadding(padding: number, third: string): never {
  fail('RSA_R_UNKNOWN_PADDING_TYPE', `${padding}; this operation takes RSA_PKCS1_PADDING, ${third} or RSA_NO_PADDING`);
}

const unchanged = (result: Buffer): Buffer => result;

function pub_enc(message: Buffer, rsa: RSA, padding: number): Prepared<Buffer> {
  const { k } = modulus(rsa);
  switch (padding) {
    case c.RSA_PKCS1_PADDING:
      return prepared(rsa, 'public', padType2(message, k), unchanged);
    case c.RSA_PKCS1_OAEP_PADDING:
      return prepared(rsa, 'public', padOaep(message, k, DEFAULT_OAEP), unchanged);
    case c.RSA_NO_PADDING:
      return prepared(rsa, 'public', padNone(message, k), unchanged);
    default:
      unknownPadding(padding, 'RSA_PKCS1_OAEP_PADDING');
  }
}

/** Like libcrypto, the two decrypting slots look at `padding` last, so any other fault is reported first. */
function priv_dec(from: Buffer, rsa: RSA, padding: number): Prepared<Buffer> {
  const block = toBlock(from, modulus(rsa).k);
  return prepared(rsa, 'decrypt', block, (EM) => {
    switch (padding) {
      case c.RSA_PKCS1_PADDING: {
        // For a key that was made in a device, the block itself is the secret, as in RSA-KEM:
        // only someone who already knows the block, and so its padding, can predict the alternative message.
        const secret = rejectionKeyOf(keyState(rsa).material) ?? createHash('sha256').update(EM).digest();
        return unpadType2(EM, block, secret);
      }
      case c.RSA_PKCS1_OAEP_PADDING:
        return unpadOaep(EM, DEFAULT_OAEP);
      case c.RSA_NO_PADDING:
        return EM;
      default:
        EM.fill(0);
        unknownPadding(padding, 'RSA_PKCS1_OAEP_PADDING');
    }
  });
}

function priv_enc(message: Buffer, rsa: RSA, padding: number): Prepared<Buffer> {
  const { n, k } = modulus(rsa);
  switch (padding) {
    case c.RSA_PKCS1_PADDING:
      return prepared(rsa, 'sign', padType1(message, k), unchanged);
    case c.RSA_X931_PADDING:
      return prepared(rsa, 'sign', padX931(message, k), (signature) => foldX931(signature, n));
    case c.RSA_NO_PADDING:
      return prepared(rsa, 'sign', padNone(message, k), unchanged);
    default:
      unknownPadding(padding, 'RSA_X931_PADDING');
  }
}

function pub_dec(from: Buffer, rsa: RSA, padding: number): Prepared<Buffer> {
  const { n, k } = modulus(rsa);
  return prepared(rsa, 'public', toBlock(from, k), (EM) => {
    switch (padding) {
      case c.RSA_PKCS1_PADDING:
        return unpadType1(EM);
      case c.RSA_X931_PADDING:
        return unpadX931(EM, n);
      case c.RSA_NO_PADDING:
        return EM;
      default:
        unknownPadding(padding, 'RSA_X931_PADDING');
    }
  });
}

/** The first phase of each of the built-in method's raw slots. */
export const prepareRaw = { pub_enc, priv_dec, priv_enc, pub_dec };

/** The name of one of the four raw slots. */
export type RawSlotName = keyof typeof prepareRaw;
