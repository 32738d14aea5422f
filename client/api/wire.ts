// Conversions between arguments and message fields. They refuse what protobuf would silently coerce.

import {
  asBignum,
  asBignums,
  asBytes,
  asFlags,
  asInt,
  asPassphrase,
  asString,
  fail,
  invalid,
  toBigInt,
  toBytes,
} from '../../core/internal.js';

export { asFlags as flags, asInt as int };

/** Half of a surrogate pair has no UTF-8, and would travel as U+FFFD. */
export function string(value: unknown, name: string): string {
  const text = asString(value, name);
  return /\p{Surrogate}/u.test(text) ? invalid(name, 'well-formed Unicode, with no lone surrogate') : text;
}

/** For a reply which shows that the server did not know a field. */
export function serverTooOld(task: string): never {
  fail('RSAD_R_UNIMPLEMENTED', `the server is too old to ${task}; upgrade it`);
}

export function isNull(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

/** Any number goes through, so that the server names an unknown padding or hash as `core` does. */
export function enumeration(value: unknown, name: string): never {
  return asInt(value, name) as never;
}

export function count(value: unknown, name: string): number {
  if (typeof value !== 'number' || value >>> 0 !== value) invalid(name, 'a non-negative integer');
  return value;
}

export function boolean(value: unknown, name: string): boolean {
  if (typeof value !== 'boolean') invalid(name, 'true or false');
  return value;
}

/** A copy: the call is sent later, and the caller may reuse its buffer at once. */
export function bytes(value: unknown, name: string): Buffer {
  return Buffer.from(asBytes(value, name));
}

export function text(value: unknown, name: string): Buffer {
  return Buffer.from(asPassphrase(value, name));
}

export function bytesValue(value: unknown, name: string): { value: Buffer } | null {
  return isNull(value) ? null : { value: bytes(value, name) };
}

export function bignum(value: unknown, name: string): Buffer {
  const number = asBignum(value, name);
  return number === 0n ? Buffer.alloc(1) : toBytes(number);
}

export function bignums(value: unknown, name: string): Buffer[] {
  return asBignums(value, name).map((number) => bignum(number, name));
}

function named(value: unknown, property: string, name: string, expected: string): string {
  const text = typeof value === 'string' ? value : (value as Record<string, unknown> | null)?.[property];
  return typeof text === 'string' ? text : invalid(name, expected);
}

export function method(value: unknown, name: string): string {
  return named(value, 'name', name, 'a method from methodByName, or its name');
}

export function engine(value: unknown, name: string): string {
  return named(value, 'id', name, 'an engine from ENGINE_by_id, or its id');
}

/** An unset message, or a BIGNUM with no bytes. */
export function isAbsent(value: object | null): boolean {
  return value === null || (value instanceof Uint8Array && value.length === 0);
}

export function present<T>(message: T | null): T {
  return message ?? fail('ERR_R_INTERNAL_ERROR', "the server's reply lacks a field");
}

/** A copy: the field is a view of a message that may hold other calls' results. */
export function toBuffer(value: Buffer): Buffer {
  return Buffer.from(value);
}

export function toBytesValue(wrapper: { value: Buffer } | null): Buffer {
  return toBuffer(present(wrapper).value);
}

export const toBignum: (value: Buffer) => bigint = toBigInt;

export function toBignums(values: Buffer[]): bigint[] {
  return values.map(toBigInt);
}
