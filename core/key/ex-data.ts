import { fail } from '../errors/error-queue.js';
import { asExIndex, asFunction, invalid, MAX_EX_INDEX, orNull } from '../util/arguments.js';
import { callIgnoringFailure, callUser } from '../util/callbacks.js';
import { keyState, type RSA } from './key.js';

/** A key's application data, as its callbacks see it. Read it with CRYPTO_get_ex_data. */
export class CRYPTO_EX_DATA {
  readonly #values = new Map<number, unknown>();

  /** @internal */
  static valuesOf(ad: CRYPTO_EX_DATA): Map<number, unknown> {
    if (!(ad instanceof CRYPTO_EX_DATA)) invalid('ad', 'a CRYPTO_EX_DATA');
    return ad.#values;
  }
}

export const exValues: (ad: CRYPTO_EX_DATA) => Map<number, unknown> = CRYPTO_EX_DATA.valuesOf;

/** CRYPTO_EX_new and CRYPTO_EX_free: runs for one index as a key is made or freed. `ptr` is the value there. */
export type ExCallback = (
  parent: RSA,
  ptr: unknown,
  ad: CRYPTO_EX_DATA,
  idx: number,
  argl: number,
  argp: unknown,
) => void;

/** CRYPTO_EX_dup. It returns the value for the copy; returning nothing shares the original's. */
export type ExDupCallback = (
  to: CRYPTO_EX_DATA,
  from: CRYPTO_EX_DATA,
  from_d: unknown,
  idx: number,
  argl: number,
  argp: unknown,
) => unknown;

interface Reservation {
  idx: number;
  name: string | null;
  argl: number;
  argp: unknown;
  onNew: ExCallback | null;
  onDup: ExDupCallback | null;
  onFree: ExCallback | null;
}

/** In ascending order of index, which is the order of the callbacks. */
const reservations: Reservation[] = [];
let allocate = (_name: string | null): number => (reservations.at(-1)?.idx ?? 0) + 1;

/** Lets a server hand out the indexes, which it stores so that they mean the same in every worker and after a restart. */
export function setIndexAllocator(allocator: (name: string | null) => number): void {
  allocate = allocator;
}

/**
 * Reserves an index, from 1 up. A name in place of `argl` gives the same index on every call, and in a server the
 * index that clients get for that name; the callbacks are then those of the first call.
 * @throws RSAD_R_QUOTA_EXCEEDED when every index is taken.
 */
export function RSA_get_ex_new_index(
  argl: number | string = 0,
  argp: unknown = null,
  new_func: ExCallback | null = null,
  dup_func: ExDupCallback | null = null,
  free_func: ExCallback | null = null,
): number {
  if (typeof argl !== 'number' && (typeof argl !== 'string' || argl === '')) invalid('argl', 'a number or a name');
  const name = typeof argl === 'string' ? argl : null;
  const callbacks = {
    onNew: orNull(asFunction<ExCallback>, new_func, 'new_func'),
    onDup: orNull(asFunction<ExDupCallback>, dup_func, 'dup_func'),
    onFree: orNull(asFunction<ExCallback>, free_func, 'free_func'),
  };
  const known = name === null ? undefined : reservations.find((reservation) => reservation.name === name);
  if (known) return known.idx;
  const idx = allocate(name);
  if (idx > MAX_EX_INDEX) fail('RSAD_R_QUOTA_EXCEEDED', 'every ex_data index is reserved');
  reservations.push({ idx, name, argl: typeof argl === 'number' ? argl : 0, argp, ...callbacks });
  reservations.sort((a, b) => a.idx - b.idx);
  return idx;
}

/**
 * The value at an index. Null for an index that is unset or out of range.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `ad` is not a CRYPTO_EX_DATA.
 */
export function CRYPTO_get_ex_data(ad: CRYPTO_EX_DATA, idx: number): unknown {
  return exValues(ad).get(idx) ?? null;
}

/**
 * Stores a value at an index. The index need not be reserved. The old value gets no free callback.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for an index outside 0 to 2^20 - 1.
 */
export function CRYPTO_set_ex_data(ad: CRYPTO_EX_DATA, idx: number, value: unknown): void {
  exValues(ad).set(asExIndex(idx), value ?? null);
}

/**
 * The value stored with the key at an index, or null.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get_ex_data(rsa: RSA, idx: number): unknown {
  return CRYPTO_get_ex_data(keyState(rsa).exData, idx);
}

/**
 * Stores any value with the key, at an index from RSA_get_ex_new_index.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT for an index outside 0 to 2^20 - 1.
 */
export function RSA_set_ex_data(rsa: RSA, idx: number, value: unknown): void {
  CRYPTO_set_ex_data(keyState(rsa).exData, idx, value);
}

/**
 * RSA_get_ex_data at index 0.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get_app_data(rsa: RSA): unknown {
  return RSA_get_ex_data(rsa, 0);
}

/**
 * RSA_set_ex_data at index 0.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_set_app_data(rsa: RSA, value: unknown): void {
  RSA_set_ex_data(rsa, 0, value);
}

export function runNewCallbacks(rsa: RSA): void {
  const ad = keyState(rsa).exData;
  for (const { idx, argl, argp, onNew } of [...reservations]) {
    callUser(
      () => `the new callback of ex_data index ${idx}`,
      () => onNew?.(rsa, CRYPTO_get_ex_data(ad, idx), ad, idx, argl, argp),
    );
  }
}

export function runFreeCallbacks(rsa: RSA): void {
  const ad = keyState(rsa).exData;
  for (const { idx, argl, argp, onFree } of [...reservations]) {
    callIgnoringFailure(() => onFree?.(rsa, CRYPTO_get_ex_data(ad, idx), ad, idx, argl, argp));
  }
}

/** Copies index 0 and the reserved indexes. Like libcrypto, it stops at the highest index that `from` ever set. */
export function copyExData(to: CRYPTO_EX_DATA, from: CRYPTO_EX_DATA): void {
  const highest = [...exValues(from).keys()].reduce((a, b) => Math.max(a, b), -1);
  if (highest >= 0) CRYPTO_set_ex_data(to, 0, CRYPTO_get_ex_data(from, 0));
  for (const { idx, argl, argp, onDup } of reservations.filter(({ idx }) => idx <= highest)) {
    const value = CRYPTO_get_ex_data(from, idx);
    const replaced = callUser(
      () => `the dup callback of ex_data index ${idx}`,
      () => onDup?.(to, from, value, idx, argl, argp),
    );
    CRYPTO_set_ex_data(to, idx, replaced === undefined ? value : replaced);
  }
}
