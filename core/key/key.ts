import { inspect } from 'node:util';
import type { ENGINE } from '../engines/engine.js';
import { fail } from '../errors/error-queue.js';
import type { RSA_METHOD } from '../methods/method.js';
import { invalid } from '../util/arguments.js';
import { bitLength } from '../util/bignum.js';
import type { CRYPTO_EX_DATA } from './ex-data.js';
import { EMPTY, isPrivate, type Material } from './material.js';

export interface KeyState {
  material: Material;
  method: RSA_METHOD;
  /** The engine that supplied the method. The key holds a functional reference to it. */
  engine: ENGINE | null;
  flags: number;
  references: number;
  /** The last RSA_free has finished. Its callbacks still see a live key. */
  freed: boolean;
  readonly exData: CRYPTO_EX_DATA;
}

/** An opaque key. Printing, serialising or cloning it shows no secret. */
export class RSA {
  readonly #state: KeyState;

  /** @internal */
  constructor(method: RSA_METHOD, exData: CRYPTO_EX_DATA) {
    this.#state = { material: EMPTY, method, engine: null, flags: 0, references: 1, freed: false, exData };
  }

  /** @internal */
  static keyState(rsa: RSA): KeyState {
    if (!(rsa instanceof RSA)) invalid('rsa', 'a key from RSA_new or readKey');
    if (rsa.#state.freed) fail('RSAD_R_KEY_FREED', 'it was used after its last RSA_free');
    return rsa.#state;
  }

  /** @internal */
  [inspect.custom](): string {
    const { material, freed } = this.#state;
    if (freed || material.n === null) return `RSA <${freed ? 'freed' : 'empty'}>`;
    return `RSA <${bitLength(material.n)} bits, ${isPrivate(material) ? 'private' : 'public'}>`;
  }
}

export const keyState: (rsa: RSA) => KeyState = RSA.keyState;
