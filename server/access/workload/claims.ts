// The claims by which a principal is known.
import { invalid, quote } from '../../../core/internal.js';

const MAX_CLAIMS = 16;
const MAX_LENGTH = 512;
/** Every JWT of an issuer has the same, so they tell no workload from another. */
const OF_THE_ISSUER = ['iss', 'aud'];

/** A claim that a JWT must have. `path` leads to it through nested objects. */
export interface Condition {
  path: string[];
  value: string;
}

/** A name that begins with a slash is a JSON Pointer (RFC 6901). Any other is one name, dots and slashes included. */
function pathOf(name: string): string[] {
  if (!name.startsWith('/')) return [name];
  return name
    .slice(1)
    .split('/')
    .map((part) => part.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** In one order, however they were written. */
export function conditionsOf(claims: Record<string, string>): Condition[] {
  const conditions = Object.entries(claims).map(([name, value]) => ({ path: pathOf(name), value }));
  return conditions.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
}

/** Refuses claims that would match every JWT of the issuer, or are surely a mistake. */
export function checkClaims(claims: Record<string, string>): void {
  const entries = Object.entries(claims);
  if (entries.length === 0)
    invalid('claims', 'at least one claim, such as "sub": with none, every JWT of the issuer would match');
  if (entries.length > MAX_CLAIMS) invalid('claims', `at most ${MAX_CLAIMS} claims`);
  for (const [name, value] of entries) {
    if (name === '' || name.length > MAX_LENGTH) invalid("a claim's name", `1 to ${MAX_LENGTH} characters`);
    if (value === '' || value.length > MAX_LENGTH) invalid(`the claim ${quote(name)}`, `1 to ${MAX_LENGTH} characters`);
    if (OF_THE_ISSUER.includes(pathOf(name)[0] as string))
      invalid('claims', 'other than "iss" and "aud", which belong to the issuer');
  }
}

function valueAt(payload: unknown, path: string[]): unknown {
  let value = payload;
  for (const name of path) {
    if (typeof value !== 'object' || value === null || Array.isArray(value) || !Object.hasOwn(value, name))
      return undefined;
    value = (value as Record<string, unknown>)[name];
  }
  return value;
}

/** A boolean or a whole number counts as its text. A list or an object matches nothing. */
export function meetsAll(payload: object, conditions: Condition[]): boolean {
  return conditions.every(({ path, value }) => {
    const found = valueAt(payload, path);
    const isPlain = typeof found === 'string' || typeof found === 'boolean' || Number.isSafeInteger(found);
    return isPlain && String(found) === value;
  });
}
