import { inspect } from 'node:util';
import { fail, invalid } from '../../core/internal.js';
import type { KeyRef, KeyRef__Output } from '../../proto/generated/messages.js';

interface HandleState {
  ref: KeyRef__Output;
  references: number;
}

/** A key on the server. It holds no secret, and works with any client of that server and principal. */
export class RsaHandle {
  readonly #state: HandleState;

  /** @internal */
  constructor(ref: KeyRef__Output) {
    this.#state = { ref, references: 1 };
  }

  /** @internal */
  static handleState(rsa: RsaHandle): HandleState {
    if (!(rsa instanceof RsaHandle)) invalid('rsa', 'a key from RSA_new, createKey, importKey or openKey');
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

  /** @internal */
  [inspect.custom](): string {
    return `RsaHandle <${this.name ?? 'scratch'}${this.version ? `, version ${this.version}` : ''}>`;
  }
}

const handleState = RsaHandle.handleState;

export function isLive(rsa: RsaHandle): boolean {
  return handleState(rsa).references > 0;
}

export function keyRef(rsa: RsaHandle): KeyRef__Output {
  if (!isLive(rsa)) fail('RSAD_R_KEY_FREED', 'it was used after its last RSA_free');
  return handleState(rsa).ref;
}

/** Remembers a change, so that whichever server answers next has seen it. */
export function revise(rsa: RsaHandle, revision: number): void {
  const state = handleState(rsa);
  if (revision > state.ref.revision) state.ref = { ...state.ref, revision };
}

/** The server counts only a scratch key's references. */
export async function retain(rsa: RsaHandle, tell: (key: KeyRef) => Promise<unknown>): Promise<void> {
  const key = keyRef(rsa);
  if (!key.name) await tell(key);
  handleState(rsa).references++;
}

/** The reference is gone even if the call fails: the key's lease then runs out. */
export async function release(rsa: RsaHandle, tell: (key: KeyRef) => Promise<unknown>): Promise<void> {
  const key = keyRef(rsa);
  handleState(rsa).references--;
  if (!key.name) await tell(key);
}
