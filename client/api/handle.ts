import { inspect } from 'node:util';
import { fail, invalid, kindOf } from '../../core/internal.js';
import type { KeyRef, KeyRef__Output } from '../../proto/generated/messages.js';
import * as wire from './wire.js';

/** Tells the server that a scratch key has gained or lost a reference. */
type Tell = (key: KeyRef) => Promise<unknown>;

interface HandleState {
  ref: KeyRef__Output;
  references: number;
}

/** A key on the server. It holds no secret, and works with any client of that server and principal. */
export class RsaHandle {
  readonly #state: HandleState;
  readonly #free: Tell;

  /** @internal */
  constructor(ref: KeyRef__Output, free: Tell = async () => {}) {
    this.#free = free;
    this.#state = { ref, references: 1 };
  }

  /** @internal */
  static handleState(rsa: RsaHandle): HandleState {
    if (!(rsa instanceof RsaHandle)) {
      const hint = kindOf(rsa) === 'Promise' ? ', not a Promise: is an await missing?' : '';
      invalid('rsa', `a key's name, or a key from RSA_new, createKey, importKey or openKey${hint}`);
    }
    return rsa.#state;
  }

  /** Null for a scratch key. */
  get name(): string | null {
    return this.#state.ref.name || null;
  }

  /** The version that it was opened at, or null if it follows the primary. */
  get version(): number | null {
    return this.#state.ref.version || null;
  }

  /** For `await using`: drops a reference as RSA_free does, unless none is left. A named key stays on the server. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (isLive(this)) await release(this, this.#free);
  }

  /** @internal */
  [inspect.custom](): string {
    return `RsaHandle <${this.name ?? 'scratch'}${this.version ? `, version ${this.version}` : ''}>`;
  }
}

const handleState = RsaHandle.handleState;

export function isLive(rsa: RsaHandle): boolean {
  return handleState(rsa).references > 0;
}

export function keyRef(rsa: RsaHandle | string): KeyRef {
  if (typeof rsa === 'string') {
    // Other libraries take the key itself in this place. As a name, it would reach messages and the audit stream.
    if (rsa.includes('-----BEGIN')) invalid('rsa', "a key's name or handle, not PEM: importKey and readKey take that");
    return { name: wire.string(rsa, "a key's name") };
  }
  if (!isLive(rsa)) fail('RSAD_R_KEY_FREED', 'it was used after its last RSA_free');
  return handleState(rsa).ref;
}

/** Remembers a change, so that whichever server answers next has seen it. For a name, the connection does that. */
export function revise(rsa: RsaHandle | string, revision: number): void {
  if (typeof rsa === 'string') return;
  const state = handleState(rsa);
  if (revision > state.ref.revision) state.ref = { ...state.ref, revision };
}

/** The server counts only a scratch key's references. A name has none. */
export async function retain(rsa: RsaHandle | string, tell: Tell): Promise<void> {
  if (typeof rsa === 'string') return;
  const key = keyRef(rsa);
  if (!key.name) await tell(key);
  handleState(rsa).references++;
}

/** The reference is gone even if the call fails: the key's lease then runs out. */
export async function release(rsa: RsaHandle | string, tell: Tell): Promise<void> {
  if (typeof rsa === 'string') return;
  const key = keyRef(rsa);
  handleState(rsa).references--;
  if (!key.name) await tell(key);
}
