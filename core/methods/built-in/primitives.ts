// Chooses who exponentiates: node:crypto, or the slots that the key's method replaced.

import { fail } from '../../errors/error-queue.js';
import { quote } from '../../errors/rsa-error.js';
import { type KeyState, keyState, type RSA } from '../../key/key.js';
import { hasCrt } from '../../key/material.js';
import { usableModulus } from '../../key/modulus.js';
import { toBlock } from '../../padding/block.js';
import { asBytes } from '../../util/arguments.js';
import { mod, toBigInt, toBytes } from '../../util/bignum.js';
import { callUser } from '../../util/callbacks.js';
import { RSA_FLAG_EXT_PKEY, RSA_FLAG_NO_BLINDING } from '../../util/constants.js';
import { callForBignum, methodState } from '../method.js';
import { discardBlinding, nextBlinding } from './blinding.js';
import { replacesBnModExp, replacesModExp } from './exponentiation.js';
import { opensslPrivate, opensslPublic } from './node-crypto.js';

/** Refuses a k-byte block that is not below n. */
export function checkBelowModulus(state: KeyState, block: Buffer): void {
  if (block.compare(usableModulus(state.material).bytes) >= 0)
    fail('RSA_R_DATA_TOO_LARGE_FOR_MODULUS', 'as a number, the input is not below n');
}

/** An operation whose checks and padding are done, so that its exponentiation can run alone or with others. */
export interface Prepared<T> {
  readonly rsa: RSA;
  /** 'public' raises to e; the other two raise to d. */
  readonly purpose: 'public' | 'sign' | 'decrypt';
  /** As long as the modulus, and below it. */
  readonly block: Buffer;
  /** Makes the operation's result from the exponentiation's, which it may overwrite. */
  readonly finish: (result: Buffer) => T;
}

/** Ends an operation's first phase. */
export function prepared<T>(
  rsa: RSA,
  purpose: Prepared<T>['purpose'],
  block: Buffer,
  finish: Prepared<T>['finish'],
): Prepared<T> {
  checkBelowModulus(keyState(rsa), block);
  return { rsa, purpose, block, finish };
}

/** The second phase, for one operation alone. */
export function exponentiate({ rsa, purpose, block }: Prepared<unknown>): Buffer {
  return purpose === 'public' ? publicPrimitive(rsa, block) : privatePrimitive(rsa, block, purpose);
}

export function wrongResult({ method }: KeyState): never {
  fail('RSAD_R_WRONG_RESULT', `the method ${quote(method.name)} computed a result that the public key refutes`);
}

/** block ^ e mod n. */
function publicPrimitive(rsa: RSA, block: Buffer): Buffer {
  const state = keyState(rsa);
  const { n, e } = usableModulus(state.material);
  const result = opensslPublic(state.material, block);
  // A faulty slot could otherwise pass a forgery, or send a plain text out barely changed.
  if (
    replacesBnModExp(state.method) &&
    callForBignum(state.method, 'bn_mod_exp', toBigInt(block), e, n) !== toBigInt(result)
  ) {
    wrongResult(state);
  }
  return result;
}

/** One signature with a fault in one CRT half gives away a factor of n (the Bellcore attack). */
export function checked(state: KeyState, result: Buffer, block: Buffer): Buffer {
  const { bytes } = usableModulus(state.material);
  if (
    result.length === bytes.length &&
    result.compare(bytes) < 0 &&
    opensslPublic(state.material, result).equals(block)
  )
    return result;
  discardBlinding(state);
  wrongResult(state);
}

/** block ^ d mod n. */
function privatePrimitive(rsa: RSA, block: Buffer, purpose: 'sign' | 'decrypt'): Buffer {
  const state = keyState(rsa);
  const { material, method, flags } = state;
  const { n, k } = usableModulus(material);
  const { privateOperation } = methodState(method).extensions;
  if (privateOperation) {
    const output = callUser(
      () => `privateOperation of ${quote(method.name)}`,
      () => asBytes(privateOperation(Buffer.from(block), rsa, purpose), 'its result'),
      { hideCause: purpose === 'decrypt' },
    );
    return checked(state, output.length > k ? wrongResult(state) : toBlock(output, k), block);
  }
  const byModExp = (flags & RSA_FLAG_EXT_PKEY) !== 0 || hasCrt(material);
  if (!replacesBnModExp(method) && !(byModExp && replacesModExp(method))) return opensslPrivate(material, block);

  const { blind, unblind } = flags & RSA_FLAG_NO_BLINDING ? { blind: 1n, unblind: 1n } : nextBlinding(state);
  const input = (toBigInt(block) * blind) % n;
  const output = byModExp
    ? callForBignum(method, 'mod_exp', input, rsa)
    : callForBignum(
        method,
        'bn_mod_exp',
        input,
        material.d ?? fail('RSA_R_MISSING_PRIVATE_KEY', 'this is a public key'),
        n,
      );
  return checked(state, toBytes(mod(output * unblind, n), k), block);
}
