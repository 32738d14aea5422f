// Claims and headers as JSON. JSON.stringify would turn a Promise or a Map into {}, and NaN into null, in silence.
import { fail, invalid, isRecord, kindOf, quote } from '../../core/internal.js';
import * as wire from './wire.js';

/** Deeper than any verifier reads. It also ends a cycle. */
const MAX_DEPTH = 500;
/** The year 5138 in seconds, and 1973 in milliseconds. */
const MAX_SECONDS = 1e11;

/** Where a value is, for an error: under which of the outermost object's names. */
interface Place {
  readonly noun: 'claim' | 'header parameter';
  name: string;
}

function refuse({ noun, name }: Place, what: string): never {
  fail('ERR_R_PASSED_INVALID_ARGUMENT', `the ${noun} ${quote(name)} holds ${what}, which JSON cannot carry`);
}

/** What an object such as a Date or a URL says that it stands for. A Buffer's answer is of use to no verifier. */
function viaToJson(value: unknown): unknown {
  const toJSON = (value as { toJSON?: unknown } | null | undefined)?.toJSON;
  return typeof toJSON === 'function' && !ArrayBuffer.isView(value) ? toJSON.call(value) : value;
}

/** An instance whose data is all in private fields or behind getters. */
function hidesItsData(record: object): boolean {
  const prototype = Object.getPrototypeOf(record);
  return prototype !== null && Object.getPrototypeOf(prototype) !== null && Object.keys(record).length === 0;
}

function recordText(record: Record<string, unknown>, place: Place, depth: number): string {
  let members = '';
  for (const name of Object.keys(record)) {
    const value = record[name];
    // It reads back as undefined too.
    if (value === undefined) continue;
    if (depth === 0) place.name = name;
    members += `${members && ','}${JSON.stringify(name)}:${valueText(value, place, depth + 1)}`;
  }
  return `{${members}}`;
}

function valueText(given: unknown, place: Place, depth: number): string {
  if (typeof given === 'string') return JSON.stringify(given);
  if (typeof given === 'number') return Number.isFinite(given) ? String(given) : refuse(place, String(given));
  const value = viaToJson(given);
  if (value === null && kindOf(given) === 'Date') refuse(place, 'an invalid Date');
  if (value === null || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (typeof value === 'string' || typeof value === 'number') return valueText(value, place, depth);
  if (depth > MAX_DEPTH) refuse(place, `a cycle, or more than ${MAX_DEPTH} levels`);
  if (Array.isArray(value)) return `[${Array.from(value, (item) => valueText(item, place, depth + 1)).join()}]`;
  if (isRecord(value) && !hidesItsData(value)) return recordText(value, place, depth);
  const kind = kindOf(value);
  if (kind === 'String' || kind === 'Number' || kind === 'Boolean')
    return valueText((value as object).valueOf(), place, depth);
  refuse(place, kind === 'Object' ? 'an instance with no properties of its own' : `a value of type ${kind}`);
}

function asRecord(given: unknown, name: string): Record<string, unknown> {
  const value = viaToJson(given);
  if (kindOf(value) === 'Promise') invalid(name, 'an object, not a Promise: is an await missing?');
  if (!isRecord(value) || hidesItsData(value)) invalid(name, `a plain object or its JSON, not this ${kindOf(value)}`);
  return value;
}

function parseClaims(text: string): Record<string, unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    // The parser's message would quote the claims.
  }
  return isRecord(parsed) ? parsed : invalid('claims', 'a JSON object');
}

/** The members to add for this lifetime: `exp`, and `iat` unless the claims have one. */
function expiryMembers({ iat, exp }: Record<string, unknown>, seconds: number): string {
  if (exp !== undefined) invalid('the claim "exp"', 'left out when an expiry is also given');
  if (iat === undefined) {
    const now = Math.floor(Date.now() / 1000);
    return `"iat":${now},"exp":${now + seconds}`;
  }
  const isTime = (typeof iat === 'number' || typeof iat === 'bigint') && iat < MAX_SECONDS;
  if (!isTime) invalid('the claim "iat"', 'a number of seconds since 1970, not of milliseconds');
  return `"exp":${Number(iat) + seconds}`;
}

/** The claims as they will be signed. Text is never written again, since parsing rounds a 64-bit id. */
export function claimsText(claims: unknown, expiresInSeconds: number | undefined): string {
  const record = typeof claims === 'string' ? undefined : asRecord(claims, 'claims');
  const text = record ? recordText(record, { noun: 'claim', name: '' }, 0) : wire.string(claims, 'claims').trim();
  if (expiresInSeconds === undefined) return text;
  const added = expiryMembers(record ?? parseClaims(text), expiresInSeconds);
  return /^\{\s*\}$/.test(text) ? `{${added}}` : `${text.slice(0, -1)},${added}}`;
}

/** The caller's own header parameters, or undefined if there are none. */
export function headerText(header: unknown, name: string): string | undefined {
  const text =
    typeof header === 'string'
      ? wire.string(header, name).trim()
      : recordText(asRecord(header, name), { noun: 'header parameter', name: '' }, 0);
  if (text === '') invalid(name, 'a JSON object');
  return /^\{\s*\}$/.test(text) ? undefined : text;
}
