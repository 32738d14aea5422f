import type { KeyState } from '../../key/key.js';
import type { Material } from '../../key/material.js';
import { usableModulus } from '../../key/modulus.js';
import { mod, modInverse } from '../../util/bignum.js';
import { randomBelow } from '../../util/primes.js';
import { callForBignum, type RSA_METHOD } from '../method.js';

/** r^e and 1/r. Multiplying the input by the first hides it from Kocher's timing attack; the second undoes that. */
export interface Blinding {
  readonly blind: bigint;
  readonly unblind: bigint;
}

interface Chain extends Blinding {
  readonly material: Material;
  readonly method: RSA_METHOD;
  readonly uses: number;
}

/** libcrypto's schedule: a new r every 32 operations, and its square in between. */
const USES = 32;
const chains = new WeakMap<KeyState, Chain>();

function startChain({ material, method }: KeyState): Chain {
  const { n, e } = usableModulus(material);
  for (;;) {
    const r = randomBelow(n);
    const unblind = modInverse(r, n);
    if (unblind === null) continue;
    return { blind: mod(callForBignum(method, 'bn_mod_exp', r, e, n), n), unblind, material, method, uses: 1 };
  }
}

export function nextBlinding(state: KeyState): Blinding {
  const { n } = usableModulus(state.material);
  const last = chains.get(state);
  const chain =
    last && last.uses < USES && last.material === state.material && last.method === state.method
      ? { ...last, blind: last.blind ** 2n % n, unblind: last.unblind ** 2n % n, uses: last.uses + 1 }
      : startChain(state);
  chains.set(state, chain);
  return chain;
}

/** Makes a new factor now, for the next 32 operations. */
export function renewBlinding(state: KeyState): void {
  chains.set(state, { ...startChain(state), uses: 0 });
}

/** The next operation makes a new factor. After a wrong result, the old one may be what was wrong. */
export function discardBlinding(state: KeyState): void {
  chains.delete(state);
}
