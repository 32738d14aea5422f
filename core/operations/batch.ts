// Many operations at once, in three phases: each is prepared (checked and padded), their blocks are exponentiated
// together, and each is finished. The prepare* functions stand beside the RSA_* functions whose first phase they are.

import { keyState } from '../key/key.js';
import { replacesBnModExp } from '../methods/built-in/exponentiation.js';
import { BUILT_IN_METHOD } from '../methods/built-in/index.js';
import { checked, type Prepared } from '../methods/built-in/primitives.js';
import { methodState, type RSA_METHOD } from '../methods/method.js';
import { callSync } from '../util/callbacks.js';

/** Gives an operation's exponentiated block, or throws if the public key refutes it. */
export type BatchResult = () => Buffer;

/** Whether the method leaves the padding of private operations to the built-in code, so that they can be prepared. */
export function canPreparePrivate(method: RSA_METHOD): boolean {
  const { slots, extensions } = methodState(method);
  const builtIn = methodState(BUILT_IN_METHOD).slots;
  const ownPadding = slots.sign || extensions.signPss || extensions.decryptOaep;
  return !ownPadding && slots.priv_enc === builtIn.priv_enc && slots.priv_dec === builtIn.priv_dec;
}

/** The same for public operations, which must not go round the method's own bn_mod_exp either. */
export function canPreparePublic(method: RSA_METHOD): boolean {
  const { slots } = methodState(method);
  const builtIn = methodState(BUILT_IN_METHOD).slots;
  const ownCode = slots.verify || replacesBnModExp(method);
  return !ownCode && slots.pub_enc === builtIn.pub_enc && slots.pub_dec === builtIn.pub_dec;
}

/** Whether the method has a batch slot that can be used. */
export function takesBatches(method: RSA_METHOD): boolean {
  return methodState(method).extensions.privateBatch !== undefined && canPreparePrivate(method);
}

/** The second phase, by a method's batch slot. An operation that gets null is to be exponentiated alone. */
export function callBatchSlot(method: RSA_METHOD, operations: readonly Prepared<unknown>[]): (BatchResult | null)[] {
  if (operations.length < 2) return [];
  // Copies, since each result is checked against its block.
  const items = operations.map(({ block, rsa }) => ({ block: Buffer.from(block), rsa }));
  try {
    const results = callSync(() => methodState(method).extensions.privateBatch?.(items)) ?? [];
    return operations.map(({ block, rsa }, i) => {
      const given = results[i];
      if (!(given instanceof Uint8Array)) return null;
      const result = Buffer.from(given);
      return () => checked(keyState(rsa), result, block);
    });
  } catch {
    // They then run one by one, so that only an operation that is at fault fails.
    return [];
  }
}
