import { fail, queuing } from '../errors/error-queue.js';
import { RSA_size } from '../key/components.js';
import { keyState, type RSA } from '../key/key.js';
import { checkBelowModulus, type Prepared } from '../methods/built-in/primitives.js';
import { prepareRaw, type RawSlotName } from '../methods/built-in/raw-phases.js';
import { callForBytes, methodState } from '../methods/method.js';
import { copyOf, toBlock } from '../padding/block.js';
import { DEFAULT_OAEP, decryptionError, type OaepParameters, padOaep, unpadOaep } from '../padding/oaep.js';
import { asBytes, asInt, type Bytes } from '../util/arguments.js';
import { callUser } from '../util/callbacks.js';
import { NID_sha1, RSA_NO_PADDING, RSA_PKCS1_OAEP_PADDING } from '../util/constants.js';
import { paddingHash } from '../util/hashes.js';
import { checkOptions } from '../util/options.js';

/** The parameters of RSA_PKCS1_OAEP_PADDING. Both sides must use the same. */
export interface OaepOptions {
  /** The NID of the label's hash. SHA-1 by default. */
  md?: number | null;
  /** The NID of MGF1's hash. The same as `md` by default. */
  mgf1Md?: number | null;
  /** Bytes that the ciphertext is bound to. Empty by default. */
  label?: Bytes | null;
}

const OAEP_OPTIONS = { names: new Set(['md', 'mgf1Md', 'label']) };
const checkOaepOptions = queuing((owner: string, options: unknown) => checkOptions(owner, options, OAEP_OPTIONS));

export function callRaw(slot: RawSlotName, from: Bytes, rsa: RSA, padding: number): Buffer {
  return callForBytes(keyState(rsa).method, slot, asBytes(from, 'from'), rsa, asInt(padding, 'padding'));
}

export function refusePssOnly(rsa: RSA): void {
  if (keyState(rsa).material.pssOnly) {
    fail('RSA_R_OPERATION_NOT_SUPPORTED_FOR_THIS_KEYTYPE', 'a key of type RSA-PSS is only for PSS signatures');
  }
}

/** A slot has no argument for OAEP's parameters. Unless they are the defaults, the padding is done here, over RSA_NO_PADDING. */
function customOaep(padding: number, options: OaepOptions | null): OaepParameters | null {
  const { md, mgf1Md, label } = options ?? {};
  const bytes = asBytes(label ?? Buffer.alloc(0), 'label');
  if (!md && !mgf1Md && bytes.length === 0) return null;
  if (padding !== RSA_PKCS1_OAEP_PADDING) {
    fail('RSA_R_INVALID_OAEP_PARAMETERS', 'md, mgf1Md and label go only with RSA_PKCS1_OAEP_PADDING');
  }
  const hash = paddingHash(md || NID_sha1, 'md');
  const mgf1 = paddingHash(mgf1Md || hash.nid, 'mgf1Md');
  return hash.nid === NID_sha1 && mgf1.nid === NID_sha1 && bytes.length === 0 ? null : { hash, mgf1, label: bytes };
}

/**
 * Encrypts a short message with the public key. With OAEP it may have RSA_size - 2 - twice the hash's length.
 *
 * **Warning:** choose RSA_PKCS1_OAEP_PADDING. RSA_PKCS1_PADDING and RSA_NO_PADDING are only for peers that need them.
 * @throws RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE, RSA_R_UNKNOWN_PADDING_TYPE, RSA_R_INVALID_OAEP_PARAMETERS for options
 * with another padding.
 * @example
 * ```ts
 * const oaep = { md: NID_sha256 };
 * const sealed = RSA_public_encrypt(Buffer.from('secret'), rsa, RSA_PKCS1_OAEP_PADDING, oaep);
 * RSA_private_decrypt(sealed, rsa, RSA_PKCS1_OAEP_PADDING, oaep).toString(); // 'secret'
 * ```
 */
export function RSA_public_encrypt(from: Bytes, rsa: RSA, padding: number, options: OaepOptions | null = null): Buffer {
  checkOaepOptions('RSA_public_encrypt', options);
  refusePssOnly(rsa);
  const oaep = customOaep(padding, options);
  if (!oaep) return callRaw('pub_enc', from, rsa, padding);
  return callRaw('pub_enc', padOaep(asBytes(from, 'from'), RSA_size(rsa), oaep), rsa, RSA_NO_PADDING);
}

/** Null unless the method unpads OAEP itself, with these parameters. */
function decryptInDevice(from: Bytes, rsa: RSA, { hash, mgf1, label }: OaepParameters): Buffer | null {
  const state = keyState(rsa);
  const { decryptOaep } = methodState(state.method).extensions;
  if (!decryptOaep) return null;
  const block = toBlock(asBytes(from, 'from'), RSA_size(rsa));
  checkBelowModulus(state, block);
  const result = callUser(
    () => 'decryptOaep',
    () => decryptOaep(block, rsa, { md: hash.nid, mgf1Md: mgf1.nid, label }),
    { hideCause: true },
  );
  if (result === 'unsupported') return null;
  return result === 'invalid' ? decryptionError() : copyOf(asBytes(result, 'the result of decryptOaep'));
}

/**
 * Decrypts what RSA_public_encrypt made.
 *
 * **Warning:** with RSA_PKCS1_PADDING, bad padding gives a pseudo-random message and no error (implicit rejection), so
 * success proves nothing about the ciphertext.
 * @throws RSA_R_OAEP_DECODING_ERROR for every fault of OAEP, RSA_R_DATA_GREATER_THAN_MOD_LEN or
 * RSA_R_DATA_TOO_LARGE_FOR_MODULUS for input that is no ciphertext of this key, RSA_R_MISSING_PRIVATE_KEY,
 * RSA_R_UNKNOWN_PADDING_TYPE.
 */
export function RSA_private_decrypt(
  from: Bytes,
  rsa: RSA,
  padding: number,
  options: OaepOptions | null = null,
): Buffer {
  checkOaepOptions('RSA_private_decrypt', options);
  refusePssOnly(rsa);
  const oaep = customOaep(padding, options);
  const byDevice = padding === RSA_PKCS1_OAEP_PADDING ? decryptInDevice(from, rsa, oaep ?? DEFAULT_OAEP) : null;
  if (byDevice) return byDevice;
  if (!oaep) return callRaw('priv_dec', from, rsa, padding);
  return unpadOaep(copyOf(toBlock(callRaw('priv_dec', from, rsa, RSA_NO_PADDING), RSA_size(rsa))), oaep);
}

/**
 * Pads the input and applies the private key: a signature with no DigestInfo.
 *
 * **Warning:** it hides nothing, and hashes nothing. To sign, use RSA_sign or RSA_sign_pss_mgf1.
 * @throws RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE, RSA_R_MISSING_PRIVATE_KEY, RSA_R_UNKNOWN_PADDING_TYPE.
 */
export function RSA_private_encrypt(from: Bytes, rsa: RSA, padding: number): Buffer {
  refusePssOnly(rsa);
  return callRaw('priv_enc', from, rsa, padding);
}

/**
 * Recovers the input of RSA_private_encrypt.
 *
 * **Warning:** parsing the result to check a signature invites forgeries. Use RSA_verify.
 * @throws A fault of the padding, such as RSA_R_BLOCK_TYPE_IS_NOT_01, or RSA_R_UNKNOWN_PADDING_TYPE.
 */
export function RSA_public_decrypt(from: Bytes, rsa: RSA, padding: number): Buffer {
  refusePssOnly(rsa);
  return callRaw('pub_dec', from, rsa, padding);
}

// The same four as far as their exponentiation, for a key whose method has the built-in padding. See batch.ts.

/** The first phase of RSA_public_encrypt. */
export function preparePublicEncrypt(from: Buffer, rsa: RSA, padding: number, options: OaepOptions): Prepared<Buffer> {
  refusePssOnly(rsa);
  const oaep = customOaep(padding, options);
  if (!oaep) return prepareRaw.pub_enc(from, rsa, padding);
  return prepareRaw.pub_enc(padOaep(from, RSA_size(rsa), oaep), rsa, RSA_NO_PADDING);
}

/** The first phase of RSA_private_decrypt. */
export function preparePrivateDecrypt(from: Buffer, rsa: RSA, padding: number, options: OaepOptions): Prepared<Buffer> {
  refusePssOnly(rsa);
  const oaep = customOaep(padding, options);
  if (!oaep) return prepareRaw.priv_dec(from, rsa, padding);
  return { ...prepareRaw.priv_dec(from, rsa, RSA_NO_PADDING), finish: (EM) => unpadOaep(EM, oaep) };
}

/** The first phase of RSA_private_encrypt. */
export function preparePrivateEncrypt(from: Buffer, rsa: RSA, padding: number): Prepared<Buffer> {
  refusePssOnly(rsa);
  return prepareRaw.priv_enc(from, rsa, padding);
}

/** The first phase of RSA_public_decrypt. */
export function preparePublicDecrypt(from: Buffer, rsa: RSA, padding: number): Prepared<Buffer> {
  refusePssOnly(rsa);
  return prepareRaw.pub_dec(from, rsa, padding);
}
