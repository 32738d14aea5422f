// What a method for hardware or an accelerator needs beyond OpenSSL's twelve slots. Every part is optional and synchronous, and fails
// by throwing.

import { keyState, type RSA } from '../key/key.js';
import { publicHalf } from '../key/material.js';
import { checkNotEmpty } from '../key/modulus.js';
import { rejectionKeyToKeep } from '../key/rejection-key.js';
import { asString, invalid } from '../util/arguments.js';
import { RSA_FLAG_EXT_PKEY } from '../util/constants.js';
import { editable, type RSA_METHOD } from './method.js';

/** How a server keeps its keys in a device. A reference is the method's own name for one private key. */
export interface KeyStorage {
  /** Puts a software key into the device, and calls `setKeyReference`. */
  take(rsa: RSA): void;
  /** Gives an empty key the n and e of one that is already in the device, and calls `setKeyReference`. */
  adopt(rsa: RSA, uri: string): void;
  /** Removes a key that the method made, and leaves any other. It may be called twice. */
  destroy(reference: string): void;
  /** The keys that the method made, each with its time in milliseconds. */
  list(): { reference: string; createdAt: number }[];
}

/**
 * What a method for an HSM or an accelerator may add to OpenSSL's slots. Each part is synchronous, and fails by
 * throwing.
 */
export interface MethodExtensions {
  /** block ^ d mod n, on bytes. A copy of the built-in method pads over it, and checks its result. */
  privateOperation?(block: Buffer, rsa: RSA, purpose: 'sign' | 'decrypt'): Uint8Array;
  /**
   * The batch slot: the private operation on several blocks, perhaps of different keys, when a server's worker has
   * them together. Each result is checked. An item that gets null, and every item if this throws, then runs alone.
   */
  privateBatch?(items: readonly { block: Buffer; rsa: RSA }[]): (Uint8Array | null)[];
  /** Tried first, for a device that pads PSS itself. The result is checked. */
  signPss?(
    digest: Buffer,
    rsa: RSA,
    parameters: { md: number; mgf1Md: number; saltLength: number },
  ): Uint8Array | 'unsupported';
  /** Tried first, for a device that unpads OAEP itself. */
  decryptOaep?(
    from: Buffer,
    rsa: RSA,
    parameters: { md: number; mgf1Md: number; label: Uint8Array },
  ): Uint8Array | 'invalid' | 'unsupported';
  /** Lets a server keep its keys in the method's device. */
  storage?: KeyStorage;
}

/**
 * Replaces the method's extensions. RSA_meth_dup copies them.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export function setMethodExtensions(meth: RSA_METHOD, extensions: MethodExtensions): void {
  if (typeof extensions !== 'object' || extensions === null) invalid('extensions', 'an object');
  editable(meth).extensions = { ...extensions };
}

/**
 * Says that the private half now lives in a device: the key forgets its private numbers and gets RSA_FLAG_EXT_PKEY. A
 * server stores the reference with the key's version. Unlike ex_data, no client can set it.
 * @throws RSA_R_VALUE_MISSING for an empty key.
 */
export function setKeyReference(rsa: RSA, reference: string): void {
  const state = keyState(rsa);
  checkNotEmpty(state.material);
  const rejectionKey = rejectionKeyToKeep(state.material);
  state.material = { ...publicHalf(state.material), reference: asString(reference, 'reference'), rejectionKey };
  state.flags |= RSA_FLAG_EXT_PKEY;
}

/**
 * What `setKeyReference` stored, or null for a software key.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function getKeyReference(rsa: RSA): string | null {
  return keyState(rsa).material.reference ?? null;
}
