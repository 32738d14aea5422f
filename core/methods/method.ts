import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import type { RSA } from '../key/key.js';
import { asBytes, asFlags, asFunction, invalid } from '../util/arguments.js';
import { callUser } from '../util/callbacks.js';
import type { MethodExtensions } from './extensions.js';

/**
 * BN_GENCB. Stage 0: candidate `n` is about to be tested. 1: it passed. 2: a prime was rejected. 3: prime `n` was
 * accepted. Throwing stops the generation.
 */
export type ProgressCallback = (stage: number, n: number) => void;

/** One of the four slots that pad and exponentiate. It returns the operation's whole output. */
export type RawSlot = (from: Buffer, rsa: RSA, padding: number) => Uint8Array;

/** A method's functions. Each is synchronous, and fails by throwing. */
export interface Slots {
  /** Does RSA_public_encrypt. */
  pub_enc: RawSlot;
  /** Does RSA_public_decrypt, and verification unless `verify` is set. */
  pub_dec: RawSlot;
  /** Does RSA_private_encrypt, and signing unless `sign` is set. */
  priv_enc: RawSlot;
  /** Does RSA_private_decrypt. */
  priv_dec: RawSlot;
  /** i ^ d mod n */
  mod_exp: (i: bigint, rsa: RSA) => bigint;
  /** a ^ p mod m */
  bn_mod_exp: (a: bigint, p: bigint, m: bigint) => bigint;
  /** Runs when a key takes this method. */
  init: (rsa: RSA) => void;
  /** Runs when a key is freed or leaves this method. */
  finish: (rsa: RSA) => void;
  /** Replaces all of RSA_sign. `type` is the hash's NID. */
  sign: (type: number, digest: Buffer, rsa: RSA) => Uint8Array;
  /** Replaces all of RSA_verify. Only `true` or 1 accepts the signature. */
  verify: (type: number, digest: Buffer, signature: Buffer, rsa: RSA) => boolean;
  /** Gives the key new numbers, with two primes. */
  keygen: (rsa: RSA, bits: number, e: bigint, cb: ProgressCallback | null) => void;
  /** Gives the key new numbers, with any number of primes. */
  multi_prime_keygen: (rsa: RSA, bits: number, primes: number, e: bigint, cb: ProgressCallback | null) => void;
}

/** The name of one of a method's slots. */
export type SlotName = keyof Slots;

export interface MethodState {
  name: string;
  flags: number;
  appData: unknown;
  slots: Partial<Slots>;
  extensions: MethodExtensions;
}

/** An opaque table of slots. Keys share it, so editing a slot affects the keys that already use it. */
export class RSA_METHOD {
  readonly #state: MethodState;

  /** @internal */
  constructor(state: MethodState) {
    this.#state = state;
  }

  /** @internal */
  static methodState(meth: RSA_METHOD): MethodState {
    checkMethod(meth);
    return meth.#state;
  }

  /** As RSA_meth_get0_name gives it. */
  get name(): string {
    return this.#state.name;
  }
}

/** Refuses anything but a method. */
export function checkMethod(meth: RSA_METHOD): void {
  if (!(meth instanceof RSA_METHOD)) invalid('meth', 'an RSA_METHOD');
}

export const methodState: (meth: RSA_METHOD) => MethodState = RSA_METHOD.methodState;

export function editable(meth: RSA_METHOD): MethodState {
  const state = methodState(meth);
  if (Object.isFrozen(state)) invalid('meth', 'a copy from RSA_meth_dup, as the built-in method is read-only');
  return state;
}

export function describeSlot(meth: RSA_METHOD, name: SlotName): string {
  return `${name} of ${quote(meth.name)}`;
}

export function callSlot<N extends SlotName>(meth: RSA_METHOD, name: N, ...args: Parameters<Slots[N]>): unknown {
  const slot = methodState(meth).slots[name] as ((...args: unknown[]) => unknown) | undefined;
  if (!slot) fail('RSA_R_RSA_OPERATIONS_NOT_SUPPORTED', `the method ${quote(meth.name)} has no ${name}`);
  // What a decrypting slot throws may quote the plain text, or tell one padding fault from another.
  return callUser(
    () => describeSlot(meth, name),
    () => slot(...args),
    { hideCause: name === 'priv_dec' },
  );
}

export function callForBytes<N extends SlotName>(meth: RSA_METHOD, name: N, ...args: Parameters<Slots[N]>): Buffer {
  const result = callSlot(meth, name, ...args);
  if (!(result instanceof Uint8Array)) fail('RSAD_R_METHOD_FAILED', `${describeSlot(meth, name)} did not return bytes`);
  return asBytes(result, name);
}

export function callForBignum<N extends SlotName>(meth: RSA_METHOD, name: N, ...args: Parameters<Slots[N]>): bigint {
  const result = callSlot(meth, name, ...args);
  if (typeof result !== 'bigint') fail('RSAD_R_METHOD_FAILED', `${describeSlot(meth, name)} did not return a bigint`);
  return result;
}

function asName(name: string): string {
  // An odd reason, but libcrypto's: it fails to copy a NULL name.
  if (typeof name !== 'string') fail('ERR_R_MALLOC_FAILURE', 'a method needs a name');
  return name;
}

/**
 * Makes a method with every slot empty. To change only a few, start from RSA_meth_dup.
 * @throws ERR_R_MALLOC_FAILURE if `name` is not a string, as in libcrypto.
 */
export function RSA_meth_new(name: string, flags = 0): RSA_METHOD {
  return new RSA_METHOD({
    name: asName(name),
    flags: asFlags(flags, 'flags'),
    appData: null,
    slots: {},
    extensions: {},
  });
}

/**
 * Makes an editable copy of a method. Copies the name, flags and slots, and shares app_data.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 * @example
 * ```ts
 * const method = RSA_meth_dup(RSA_PKCS1_OpenSSL());
 * const builtIn = RSA_meth_get_priv_enc(method);
 * let signatures = 0;
 * RSA_meth_set_priv_enc(method, (from, key, padding) => {
 *   signatures++;
 *   return builtIn(from, key, padding);
 * });
 * RSA_set_method(rsa, method);
 * RSA_sign(NID_sha256, digest, rsa);
 * signatures; // 1
 * ```
 */
export function RSA_meth_dup(meth: RSA_METHOD): RSA_METHOD {
  const state = methodState(meth);
  return new RSA_METHOD({ ...state, slots: { ...state.slots } });
}

/**
 * Only checks its argument: the garbage collector frees a method once no key, engine or registry holds it.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export function RSA_meth_free(meth: RSA_METHOD | null): void {
  if (meth !== null && meth !== undefined) checkMethod(meth);
}

/**
 * The method's name.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export function RSA_meth_get0_name(meth: RSA_METHOD): string {
  return methodState(meth).name;
}

/**
 * Renames the method.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export function RSA_meth_set1_name(meth: RSA_METHOD, name: string): void {
  editable(meth).name = asName(name);
}

/**
 * The method's flags, which a new key starts with.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export function RSA_meth_get_flags(meth: RSA_METHOD): number {
  return methodState(meth).flags;
}

/**
 * Replaces the method's flags. Existing keys keep their own.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export function RSA_meth_set_flags(meth: RSA_METHOD, flags: number): void {
  editable(meth).flags = asFlags(flags, 'flags');
}

/**
 * The value stored with the method, or null.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export function RSA_meth_get0_app_data(meth: RSA_METHOD): unknown {
  return methodState(meth).appData;
}

/**
 * Stores any value with the method.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for the built-in method, which is read-only.
 */
export function RSA_meth_set0_app_data(meth: RSA_METHOD, appData: unknown): void {
  editable(meth).appData = appData ?? null;
}

/** The type of RSA_meth_get_* for a slot. */
export type SlotGetter<N extends SlotName> = (meth: RSA_METHOD) => Slots[N] | null;
/** The type of RSA_meth_set_* for a slot. */
export type SlotSetter<N extends SlotName> = (meth: RSA_METHOD, slot: Slots[N] | null) => void;

export function slotGetter<N extends SlotName>(name: N): SlotGetter<N> {
  return (meth) => methodState(meth).slots[name] ?? null;
}

export function slotSetter<N extends SlotName>(name: N): SlotSetter<N> {
  return (meth, slot) => {
    const { slots } = editable(meth);
    if (slot === null) delete slots[name];
    else slots[name] = asFunction(slot, name);
  };
}
