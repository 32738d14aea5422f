// JavaScript callers get no compiler's help, so the public functions check types. Messages never show a value.
import { isUint8Array } from 'node:util/types';
import { fail } from '../errors/error-queue.js';
import { OPENSSL_RSA_MAX_MODULUS_BITS } from './constants.js';

/** Twice the largest modulus: an oversized key still gets OpenSSL's reason, and no number is large enough to stall. */
export const MAX_BIGNUM_BITS = 2 * OPENSSL_RSA_MAX_MODULUS_BITS;
const BIGNUM_LIMIT = 1n << BigInt(MAX_BIGNUM_BITS);

/** Indexes above this are taken for mistakes: libcrypto would allocate an array that long. */
export const MAX_EX_INDEX = 2 ** 20 - 1;

export function invalid(name: string, expected: string): never {
  fail('ERR_R_PASSED_INVALID_ARGUMENT', `${name} must be ${expected}`);
}

/** The same memory, as a Buffer. */
export function asBytes(value: unknown, name: string): Buffer {
  if (!isUint8Array(value)) invalid(name, 'a Uint8Array');
  return Buffer.isBuffer(value) ? value : Buffer.from(value.buffer, value.byteOffset, value.byteLength);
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
