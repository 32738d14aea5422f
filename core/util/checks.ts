// JavaScript callers get no compiler's help, so the public functions check types. Messages never show a value.
// These checks only throw: a client has its own error queue, and the server none. `core` itself uses arguments.ts.
import { isAnyArrayBuffer, isDataView, isUint8Array } from 'node:util/types';
import type { ErrorCode } from '../errors/reasons.js';
import { rsaError } from '../errors/rsa-error.js';
import { OPENSSL_RSA_MAX_MODULUS_BITS } from './constants.js';

/** Twice the largest modulus: an oversized key still gets OpenSSL's reason, and no number is large enough to stall. */
export const MAX_BIGNUM_BITS = 2 * OPENSSL_RSA_MAX_MODULUS_BITS;
const BIGNUM_LIMIT = 1n << BigInt(MAX_BIGNUM_BITS);

/** Indexes above this are taken for mistakes: libcrypto would allocate an array that long. */
export const MAX_EX_INDEX = 2 ** 20 - 1;

/** A 16384-bit key with a long certificate chain is a twentieth of this. */
export const MAX_KEY_FILE_BYTES = 1024 * 1024;

/** Bytes as Node holds them (a Buffer is a Uint8Array), or as WebCrypto gives them. */
export type Bytes = Uint8Array | ArrayBuffer | DataView;

/** Throws a failure, and does not queue it. `detail` must hold no secret. */
export function fail(code: ErrorCode, detail?: string, ...then: ErrorCode[]): never {
  throw rsaError(code, detail, ...then);
}

/** A value's built-in type, such as Object, Map or Promise. Unlike instanceof, it holds across jest's contexts. */
export function kindOf(value: unknown): string {
  if (typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function') return 'Promise';
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

/** Whether it is an object whose data is in its properties, unlike an array, a Map or a Promise. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  // The usual case, with no string made.
  if (Object.getPrototypeOf(value) === Object.prototype)
    return typeof (value as { then?: unknown }).then !== 'function';
  const kind = kindOf(value);
  return kind === 'Object' || kind === 'Module';
}

export function invalid(name: string, expected: string): never {
  fail('ERR_R_PASSED_INVALID_ARGUMENT', `${name} must be ${expected}`);
}

/** The same memory, as a Buffer. */
export function asBytes(value: unknown, name: string): Buffer {
  if (Buffer.isBuffer(value)) return value;
  if (isUint8Array(value) || isDataView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (isAnyArrayBuffer(value)) return Buffer.from(value);
  invalid(
    name,
    kindOf(value) === 'Promise' ? 'bytes, not a Promise: is an await missing?' : 'a Uint8Array or an ArrayBuffer',
  );
}

export function asInt(value: unknown, name: string): number {
  if (typeof value !== 'number' || (value | 0) !== value) invalid(name, 'a 32-bit integer');
  return value;
}

/** A bit mask, written with or without a sign (0xffffffff or ~0), as C's int holds it. */
export function asFlags(value: unknown, name: string): number {
  return asInt(typeof value === 'number' && value >>> 0 === value ? value | 0 : value, name);
}

export function asString(value: unknown, name: string): string {
  if (typeof value !== 'string') invalid(name, 'a string');
  return value;
}

export function asBignum(value: unknown, name: string): bigint {
  if (typeof value !== 'bigint' || value < 0n || value >= BIGNUM_LIMIT) {
    invalid(name, `a non-negative bigint of at most ${MAX_BIGNUM_BITS} bits`);
  }
  return value;
}

export function asBignums(value: unknown, name: string): bigint[] {
  if (!Array.isArray(value)) invalid(name, 'an array of bigints');
  return Array.from(value, (item) => asBignum(item, `each of ${name}`));
}

export function asFunction<F>(value: F, name: string): F {
  if (typeof value !== 'function') invalid(name, 'a function');
  return value;
}

export function asExIndex(value: unknown): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < 0 || value > MAX_EX_INDEX) {
    invalid('an ex_data index', `an integer from 0 to ${MAX_EX_INDEX}`);
  }
  return value;
}

export function asPassphrase(value: unknown, name: string): Buffer {
  return typeof value === 'string' ? Buffer.from(value) : asBytes(value, name);
}

/** Lets NULL through, and checks anything else. */
export function orNull<V, T>(
  check: (value: V, name: string) => T,
  value: V | null | undefined,
  name: string,
): T | null {
  return value === null || value === undefined ? null : check(value, name);
}

export function checkKeyFileSize(bytes: Uint8Array): void {
  if (bytes.length > MAX_KEY_FILE_BYTES) fail('RSAD_R_INPUT_TOO_LARGE', 'a key file is limited to 1 MiB');
}
