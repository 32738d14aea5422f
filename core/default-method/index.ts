// The built-in method. A copy of it keeps this padding code, and runs it over whichever slots the copy replaced.
import { createHash } from 'node:crypto';
import { asBytes } from '../arguments.js';
import * as c from '../constants.js';
import { fail } from '../error-queue.js';
import { type RSA, stateOf } from '../key.js';
import { RSA_METHOD } from '../method.js';
import { type Modulus, usableModulus } from '../modulus.js';
import { padNone, toBlock } from '../padding/block.js';
import { DEFAULT_OAEP, padOaep, unpadOaep } from '../padding/oaep.js';
import { padType2, unpadType2 } from '../padding/pkcs1-encryption.js';
import { padType1, unpadType1 } from '../padding/pkcs1-signature.js';
import { foldX931, padX931, unpadX931 } from '../padding/x931.js';
import { rejectionKeyOf } from '../rejection-key.js';
import { bn_mod_exp, mod_exp } from './exponentiation.js';
import { privatePrimitive, publicPrimitive } from './primitives.js';

function modulus(rsa: RSA): Modulus {
  return usableModulus(stateOf(rsa).material);
}

function unknownPadding(padding: number, third: string): never {
  fail('RSA_R_UNKNOWN_PADDING_TYPE', `${padding}; this operation takes RSA_PKCS1_PADDING, ${third} or RSA_NO_PADDING`);
}

function pub_enc(from: Uint8Array, rsa: RSA, padding: number): Buffer {
  const { k } = modulus(rsa);
  const message = asBytes(from, 'from');
  switch (padding) {
    case c.RSA_PKCS1_PADDING:
      return publicPrimitive(rsa, padType2(message, k));
    case c.RSA_PKCS1_OAEP_PADDING:
      return publicPrimitive(rsa, padOaep(message, k, DEFAULT_OAEP));
    case c.RSA_NO_PADDING:
      return publicPrimitive(rsa, padNone(message, k));
    default:
      unknownPadding(padding, 'RSA_PKCS1_OAEP_PADDING');
  }
}

/** Like libcrypto, the two decrypting slots look at `padding` last, so any other fault is reported first. */
function priv_dec(from: Uint8Array, rsa: RSA, padding: number): Buffer {
  const block = toBlock(asBytes(from, 'from'), modulus(rsa).k);
  const EM = privatePrimitive(rsa, block, 'decrypt');
  switch (padding) {
    case c.RSA_PKCS1_PADDING:
      // For a key that was made in a device, the block itself is the secret, as in RSA-KEM:
      // only someone who already knows the block, and so its padding, can predict the alternative message.
      return unpadType2(EM, block, rejectionKeyOf(stateOf(rsa).material) ?? createHash('sha256').update(EM).digest());
    case c.RSA_PKCS1_OAEP_PADDING:
      return unpadOaep(EM, DEFAULT_OAEP);
    case c.RSA_NO_PADDING:
      return EM;
    default:
      EM.fill(0);
      unknownPadding(padding, 'RSA_PKCS1_OAEP_PADDING');
  }
}

function priv_enc(from: Uint8Array, rsa: RSA, padding: number): Buffer {
  const { n, k } = modulus(rsa);
  const message = asBytes(from, 'from');
  switch (padding) {
    case c.RSA_PKCS1_PADDING:
      return privatePrimitive(rsa, padType1(message, k), 'sign');
    case c.RSA_X931_PADDING:
      return foldX931(privatePrimitive(rsa, padX931(message, k), 'sign'), n);
    case c.RSA_NO_PADDING:
      return privatePrimitive(rsa, padNone(message, k), 'sign');
    default:
      unknownPadding(padding, 'RSA_X931_PADDING');
  }
}

function pub_dec(from: Uint8Array, rsa: RSA, padding: number): Buffer {
  const { n, k } = modulus(rsa);
  const EM = publicPrimitive(rsa, toBlock(asBytes(from, 'from'), k));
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
}

function init(rsa: RSA): void {
  stateOf(rsa).flags |= c.RSA_FLAG_CACHE_PUBLIC | c.RSA_FLAG_CACHE_PRIVATE;
}

/** There is nothing to release. The slot is filled, as in libcrypto, so that a wrapper can call it. */
function finish(): void {}

export const BUILT_IN_METHOD: RSA_METHOD = new RSA_METHOD(
  Object.freeze({
    name: 'OpenSSL PKCS#1 RSA',
    flags: c.RSA_FLAG_FIPS_METHOD,
    appData: null,
    extensions: {},
    slots: { pub_enc, pub_dec, priv_enc, priv_dec, mod_exp, bn_mod_exp, init, finish },
  }),
);
