// Lets a method do several private operations at once, while each still takes the ordinary path through padding,
// checks and errors. Every operation runs twice: first only as far as the private primitive, which notes its input,
// and then to the end, with the primitive's result in hand.
import { callSync } from './callbacks.js';
import { BUILT_IN_METHOD } from './default-method/index.js';
import { checked, interceptPrivatePrimitive } from './default-method/primitives.js';
import { errorQueue } from './error-queue.js';
import { RsaError } from './errors.js';
import { type RSA, stateOf } from './key.js';
import { methodState, type RSA_METHOD } from './method.js';

export interface Precomputed {
  block: Buffer;
  result: Buffer;
}

/** An RsaError passes through a slot's caller untouched. */
const NOTED = new RsaError('RSAD_R_CANCELLED');

/** A method's own sign, priv_enc or priv_dec must not be run twice, so such a method is never batched. */
export function takesBatches(method: RSA_METHOD): boolean {
  const { slots, extensions } = methodState(method);
  const builtIn = methodState(BUILT_IN_METHOD).slots;
  const ownPadding = slots.sign || extensions.signPss || extensions.decryptOaep;
  return (
    Boolean(extensions.privateBatch) &&
    !ownPadding &&
    slots.priv_enc === builtIn.priv_enc &&
    slots.priv_dec === builtIn.priv_dec
  );
}

/**
 * Each of `operations` makes one call to `core` on a key whose method takes batches. The key must be loaded already:
 * a private operation in its method's init would be taken for the one that was asked for. `running` is told whose
 * work is in hand: for a batch slot, that of its first operation.
 */
export function precompute(
  operations: (() => unknown)[],
  running: (position: number) => void,
): (Precomputed | undefined)[] {
  const groups = new Map<RSA_METHOD, { block: Buffer; rsa: RSA; position: number }[]>();
  operations.forEach((operation, position) => {
    const note = (rsa: RSA, block: Buffer): never => {
      const { method } = stateOf(rsa);
      if (!groups.get(method)?.push({ block, rsa, position })) groups.set(method, [{ block, rsa, position }]);
      throw NOTED;
    };
    running(position);
    try {
      interceptPrivatePrimitive(note, operation);
    } catch {
      // One that failed before the primitive fails again, and is reported, on its second run.
    }
  });
  errorQueue.drain();

  const precomputed: (Precomputed | undefined)[] = [];
  for (const [method, items] of groups) {
    if (!items[0] || items.length < 2) continue;
    running(items[0].position);
    try {
      // Copies, since a result is checked against its block, and a block may be the caller's own input.
      const given = items.map(({ block, rsa }) => ({ block: Buffer.from(block), rsa }));
      const results = callSync(() => methodState(method).extensions.privateBatch?.(given)) ?? [];
      items.forEach(({ block, position }, i) => {
        const result = results[i];
        if (result instanceof Uint8Array) precomputed[position] = { block, result: Buffer.from(result) };
      });
    } catch {
      // They then run one by one, so that only an operation that is at fault fails.
    }
  }
  return precomputed;
}

/** The second run. Its own block is not used: PSS draws a new salt, and the first run's signature is as good. */
export function finishWith<T>({ block, result }: Precomputed, operation: () => T): T {
  return interceptPrivatePrimitive((rsa) => checked(stateOf(rsa), result, block), operation);
}
