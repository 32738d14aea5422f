import { errorQueue, fail } from '../errors/error-queue.js';
import { type ErrorCode, pack } from '../errors/reasons.js';
import { RsaError } from '../errors/rsa-error.js';
import { RSA_bits, RSA_size } from '../key/components.js';
import { keyState, type RSA } from '../key/key.js';
import { usableModulus } from '../key/modulus.js';
import { type Prepared, wrongResult } from '../methods/built-in/primitives.js';
import { prepareRaw } from '../methods/built-in/raw-phases.js';
import { callForBytes, callSlot, methodState } from '../methods/method.js';
import { toBlock } from '../padding/block.js';
import { checkSaltLength, encodePss, layout, type PssParameters, verifyPss } from '../padding/pss.js';
import { asBytes, asInt, type Bytes } from '../util/arguments.js';
import { callUser } from '../util/callbacks.js';
import { RSA_NO_PADDING, RSA_PKCS1_PADDING, RSA_PKCS1_PADDING_SIZE } from '../util/constants.js';
import { checkDigest, paddingHash, signatureHash } from '../util/hashes.js';
import { callRaw, refusePssOnly } from './raw.js';

/** The failures that a signature can cause. Any other is the caller's or the key's, and is thrown. */
const BAD_SIGNATURE: ReadonlySet<ErrorCode> = new Set([
  'RSA_R_BAD_SIGNATURE',
  'RSA_R_DATA_TOO_LARGE_FOR_MODULUS',
  'RSA_R_INVALID_PADDING',
  'RSA_R_BLOCK_TYPE_IS_NOT_01',
  'RSA_R_NULL_BEFORE_BLOCK_MISSING',
  'RSA_R_BAD_FIXED_HEADER_DECRYPT',
  'RSA_R_BAD_PAD_BYTE_COUNT',
  'RSA_R_PADDING_CHECK_FAILED',
]);

function refuse(code: ErrorCode): false {
  errorQueue.push([pack(code)]);
  return false;
}

/** How to recover a signature's block, and whether that block is the right one. */
interface Verification {
  padding: number;
  accepts(recovered: Buffer): boolean;
}

/** A refusal leaves its reason on the error queue. */
function judge({ accepts }: Verification, recover: () => Buffer): boolean {
  try {
    return accepts(recover()) || refuse('RSA_R_BAD_SIGNATURE');
  } catch (error) {
    if (error instanceof RsaError && BAD_SIGNATURE.has(error.code)) return false;
    throw error;
  }
}

function verifyWith(signature: Buffer, rsa: RSA, verification: Verification): boolean {
  if (signature.length !== RSA_size(rsa)) return refuse('RSA_R_WRONG_SIGNATURE_LENGTH');
  return judge(verification, () => callRaw('pub_dec', signature, rsa, verification.padding));
}

/** Null for a signature that is refused with no exponentiation. */
function prepareVerification(signature: Buffer, rsa: RSA, verification: Verification): Prepared<boolean> | null {
  if (signature.length !== RSA_size(rsa) || signature.compare(usableModulus(keyState(rsa).material).bytes) >= 0)
    return null;
  const { purpose, block, finish } = prepareRaw.pub_dec(signature, rsa, verification.padding);
  return { rsa, purpose, block, finish: (EM) => judge(verification, () => finish(EM)) };
}

/** T of RFC 8017, 9.2, step 2. */
function digestInfo(type: number, digest: Buffer): Buffer {
  const hash = signatureHash(type);
  checkDigest(hash, digest);
  return Buffer.concat([hash.prefix, digest]);
}

function digestInfoToSign(type: number, digest: Buffer, rsa: RSA): Buffer {
  const T = digestInfo(type, digest);
  if (T.length + RSA_PKCS1_PADDING_SIZE > RSA_size(rsa)) {
    fail('RSA_R_DIGEST_TOO_BIG_FOR_RSA_KEY', `a ${digest.length}-byte digest does not fit a ${RSA_bits(rsa)}-bit key`);
  }
  return T;
}

function pkcs1Verification(type: number, digest: Buffer): Verification {
  const T = digestInfo(type, digest);
  return { padding: RSA_PKCS1_PADDING, accepts: (recovered) => recovered.equals(T) };
}

/**
 * An RSASSA-PKCS1-v1_5 signature of a digest. `type` is the NID of the hash that made the digest.
 * @throws RSA_R_UNKNOWN_ALGORITHM_TYPE, RSA_R_INVALID_DIGEST_LENGTH, RSA_R_DIGEST_TOO_BIG_FOR_RSA_KEY,
 * RSA_R_MISSING_PRIVATE_KEY.
 * @example
 * ```ts
 * const digest = createHash('sha256').update('hello').digest();
 * const signature = RSA_sign(NID_sha256, digest, rsa);
 * RSA_verify(NID_sha256, digest, signature, rsa); // true
 * ```
 */
export function RSA_sign(type: number, digest: Bytes, rsa: RSA): Buffer {
  refusePssOnly(rsa);
  const { method } = keyState(rsa);
  const m = asBytes(digest, 'digest');
  if (methodState(method).slots.sign) return callForBytes(method, 'sign', asInt(type, 'type'), m, rsa);
  return callRaw('priv_enc', digestInfoToSign(type, m, rsa), rsa, RSA_PKCS1_PADDING);
}

/**
 * Whether `signature` is the key's RSASSA-PKCS1-v1_5 signature of the digest. A bad signature of any shape is false,
 * not an error, so test the result.
 * @throws RSA_R_UNKNOWN_ALGORITHM_TYPE, RSA_R_INVALID_DIGEST_LENGTH, RSA_R_VALUE_MISSING for an empty key.
 */
export function RSA_verify(type: number, digest: Bytes, signature: Bytes, rsa: RSA): boolean {
  refusePssOnly(rsa);
  const { method } = keyState(rsa);
  const m = asBytes(digest, 'digest');
  const sig = asBytes(signature, 'signature');
  if (methodState(method).slots.verify) {
    // Not "truthy": -1 is how C reports an error.
    const verdict = callSlot(method, 'verify', asInt(type, 'type'), m, sig, rsa);
    return verdict === true || verdict === 1;
  }
  return verifyWith(sig, rsa, pkcs1Verification(type, m));
}

function pssParameters(rsa: RSA, digest: Buffer, md: number, mgf1Md: number | null, saltLength: number): PssParameters {
  const hash = paddingHash(md, 'md');
  checkDigest(hash, digest);
  checkSaltLength(asInt(saltLength, 'saltLength'));
  const mgf1 = paddingHash(mgf1Md || md, 'mgf1Md');
  const limits = keyState(rsa).material.pssOnly;
  if (limits?.md && (limits.md !== hash.nid || limits.mgf1Md !== mgf1.nid)) {
    const required = paddingHash(limits.md, 'md');
    const mask = paddingHash(limits.mgf1Md, 'mgf1Md');
    fail('RSA_R_DIGEST_NOT_ALLOWED', `this RSA-PSS key takes only ${required.name}, with MGF1 on ${mask.name}`);
  }
  return { hash, mgf1, saltLength, minSaltLength: limits?.minSaltLength ?? 0 };
}

function pssVerification(rsa: RSA, mHash: Buffer, parameters: PssParameters): Verification {
  return {
    padding: RSA_NO_PADDING,
    accepts: (recovered) => verifyPss(mHash, toBlock(recovered, RSA_size(rsa)), RSA_bits(rsa), parameters),
  };
}

/** Null unless the method pads PSS itself, with these parameters. */
function signPssInDevice(rsa: RSA, mHash: Buffer, parameters: PssParameters): Buffer | null {
  const state = keyState(rsa);
  const { signPss } = methodState(state.method).extensions;
  if (!signPss) return null;
  const md = parameters.hash.nid;
  const mgf1Md = parameters.mgf1.nid;
  const saltLength = layout(RSA_bits(rsa), parameters).sLen;
  const result = callUser(
    () => 'signPss',
    () => signPss(mHash, rsa, { md, mgf1Md, saltLength }),
  );
  if (result === 'unsupported') return null;
  return RSA_verify_pss_mgf1(rsa, mHash, md, mgf1Md, saltLength, result)
    ? asBytes(result, 'the result of signPss')
    : wrongResult(state);
}

/**
 * An RSASSA-PSS signature of a digest. A null `mgf1Md` means `md`; `saltLength` is bytes or one of RSA_PSS_SALTLEN_*.
 * @throws RSA_R_UNKNOWN_DIGEST, RSA_R_INVALID_DIGEST_LENGTH, RSA_R_INVALID_SALT_LENGTH,
 * RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE if the salt does not fit, RSA_R_MISSING_PRIVATE_KEY.
 * @example
 * ```ts
 * const signature = RSA_sign_pss_mgf1(rsa, digest, NID_sha256, null, RSA_PSS_SALTLEN_DIGEST);
 * RSA_verify_pss_mgf1(rsa, digest, NID_sha256, null, RSA_PSS_SALTLEN_DIGEST, signature); // true
 * ```
 */
export function RSA_sign_pss_mgf1(
  rsa: RSA,
  digest: Bytes,
  md: number,
  mgf1Md: number | null,
  saltLength: number,
): Buffer {
  const mHash = asBytes(digest, 'digest');
  const parameters = pssParameters(rsa, mHash, md, mgf1Md, saltLength);
  // Encoded first in any case, which checks that the salt fits.
  const block = encodePss(mHash, RSA_bits(rsa), parameters);
  return signPssInDevice(rsa, mHash, parameters) ?? callRaw('priv_enc', block, rsa, RSA_NO_PADDING);
}

/**
 * Like RSA_verify, for PSS. RSA_PSS_SALTLEN_AUTO accepts any salt length.
 * @throws RSA_R_UNKNOWN_DIGEST, RSA_R_INVALID_DIGEST_LENGTH, RSA_R_INVALID_SALT_LENGTH, RSA_R_VALUE_MISSING for an
 * empty key.
 */
export function RSA_verify_pss_mgf1(
  rsa: RSA,
  digest: Bytes,
  md: number,
  mgf1Md: number | null,
  saltLength: number,
  signature: Bytes,
): boolean {
  const mHash = asBytes(digest, 'digest');
  const parameters = pssParameters(rsa, mHash, md, mgf1Md, saltLength);
  return verifyWith(asBytes(signature, 'signature'), rsa, pssVerification(rsa, mHash, parameters));
}

// The same four as far as their exponentiation, for a key whose method has the built-in padding. See batch.ts.

/** The first phase of RSA_sign. */
export function prepareSign(type: number, digest: Buffer, rsa: RSA): Prepared<Buffer> {
  refusePssOnly(rsa);
  return prepareRaw.priv_enc(digestInfoToSign(type, digest, rsa), rsa, RSA_PKCS1_PADDING);
}

/** The first phase of RSA_verify, or null if that needs no exponentiation. */
export function prepareVerify(type: number, digest: Buffer, signature: Buffer, rsa: RSA): Prepared<boolean> | null {
  refusePssOnly(rsa);
  return prepareVerification(signature, rsa, pkcs1Verification(type, digest));
}

/** The first phase of RSA_sign_pss_mgf1. */
export function prepareSignPss(
  rsa: RSA,
  mHash: Buffer,
  md: number,
  mgf1Md: number,
  saltLength: number,
): Prepared<Buffer> {
  const parameters = pssParameters(rsa, mHash, md, mgf1Md, saltLength);
  return prepareRaw.priv_enc(encodePss(mHash, RSA_bits(rsa), parameters), rsa, RSA_NO_PADDING);
}

/** The first phase of RSA_verify_pss_mgf1, or null if that needs no exponentiation. */
export function prepareVerifyPss(
  rsa: RSA,
  mHash: Buffer,
  md: number,
  mgf1Md: number,
  saltLength: number,
  signature: Buffer,
): Prepared<boolean> | null {
  const parameters = pssParameters(rsa, mHash, md, mgf1Md, saltLength);
  return prepareVerification(signature, rsa, pssVerification(rsa, mHash, parameters));
}
