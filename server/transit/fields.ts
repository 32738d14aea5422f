// A request's JSON, read as leniently as Vault does: numbers and booleans may be strings, and null means absent.
// No error shows a value that could be a plain text.
import { decodeText, fail, invalid, isRecord, quote } from '../../core/internal.js';
import { parseDuration } from '../config/kinds.js';

const OPEN_BRACE = 0x7b;
const MAX_INTEGER = 2 ** 31 - 1;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;
const BASE64URL = /^[\w-]*$/;
const BOOLEANS = new Map([
  ...['true', 't', '1'].map((word) => [word, true] as const),
  ...['false', 'f', '0'].map((word) => [word, false] as const),
]);

/** Refuses a feature of Vault's that rsad does not have. */
export function lacks(what: string, advice?: string): never {
  fail('RSAD_R_UNIMPLEMENTED', `rsad does not support ${what}${advice ? `; ${advice}` : ''}`);
}

/** Node's own decoder skips whatever it does not know. As in Vault, only line breaks are skipped. */
export function decodeBase64(text: string, what: string, encoding: 'base64' | 'base64url' = 'base64'): Buffer {
  const joined = text.includes('\n') ? text.replace(/\r?\n/g, '') : text;
  if (encoding === 'base64url') {
    if (joined.length % 4 === 1 || !BASE64URL.test(joined)) invalid(what, 'base64url with no padding');
  } else if (joined.length % 4 !== 0 || !BASE64.test(joined)) {
    invalid(what, 'standard base64, with its padding');
  }
  return Buffer.from(joined, encoding);
}

/** The members of one JSON object. Each reader gives undefined for one that is absent, and refuses a wrong type. */
export class Fields {
  readonly #values: Record<string, unknown>;
  /** The members that a reader has asked for. */
  readonly #read: string[] = [];

  constructor(values: Record<string, unknown>) {
    this.#values = values;
  }

  #value(name: string): unknown {
    const value = this.#values[name] ?? undefined;
    if (value !== undefined) this.#read.push(name);
    return value;
  }

  /** The members that are not empty, and that no reader has asked for. */
  unread(): string[] {
    return Object.keys(this.#values).filter((name) => !this.#read.includes(name) && (this.#values[name] ?? '') !== '');
  }

  /** A string, which may be empty. */
  text(name: string): string | undefined {
    const value = this.#value(name);
    return value === undefined || typeof value === 'string' ? value : invalid(name, 'a string');
  }

  /** A setting, as text. An empty one is absent. */
  word(name: string): string | undefined {
    const value = this.#value(name) ?? '';
    if (typeof value === 'object') invalid(name, 'a single value');
    return String(value) || undefined;
  }

  /** The entry of the table that the field names. */
  choice<T>(name: string, table: ReadonlyMap<string, T>): T | undefined {
    const word = this.word(name);
    return word === undefined ? undefined : chosen(name, word, table);
  }

  flag(name: string): boolean | undefined {
    const word = this.word(name);
    return word === undefined ? undefined : (BOOLEANS.get(word.toLowerCase()) ?? invalid(name, 'true or false'));
  }

  count(name: string): number | undefined {
    const word = this.word(name);
    if (word === undefined) return undefined;
    return /^\d+$/.test(word) && Number(word) <= MAX_INTEGER ? Number(word) : invalid(name, 'a whole number, from 0');
  }

  /** From a number of seconds, or a duration such as 90d or 1h30m. */
  seconds(name: string): number | undefined {
    const word = this.word(name);
    if (word === undefined) return undefined;
    const parts = word.length <= 40 ? word.split(/(?<=[smhd])/) : [''];
    const seconds = Math.ceil(parts.reduce((sum, part) => sum + (parseDuration(part) ?? Number.NaN), 0));
    return seconds <= MAX_INTEGER ? seconds : invalid(name, 'a number of seconds, or a duration such as 24h or 90d');
  }

  /** The bytes of a field that must be there. */
  base64(name: string): Buffer {
    return decodeBase64(this.text(name) ?? invalid(name, 'given, as base64'), name);
  }

  /** The items of a list. */
  list(name: string): unknown[] | undefined {
    const value = this.#value(name);
    return value === undefined || Array.isArray(value) ? value : invalid(name, 'a list');
  }

  /** Refuses the fields that ask for something which rsad lacks. Each is given with what it asks for. */
  refuse(features: readonly (readonly [field: string, feature: string])[]): void {
    for (const [name, feature] of features) {
      const word = this.word(name);
      if (word !== undefined && BOOLEANS.get(word.toLowerCase()) !== false) lacks(feature, `leave out ${name}`);
    }
  }
}

/** The entry of the table, or an error that lists its names. */
export function chosen<T>(what: string, word: string, table: ReadonlyMap<string, T>): T {
  return table.get(word) ?? invalid(`${what} ${quote(word)}`, `one of ${[...table.keys()].join(', ')}`);
}

/** Parsing costs by the value as well as by the byte. Each value but the first follows one of these marks. */
function checkValueCount(text: string, most: number): void {
  if (text.length <= most) return;
  let count = 0;
  for (const mark of ',{[') {
    for (let at = text.indexOf(mark); at >= 0 && count <= most; at = text.indexOf(mark, at + 1)) count++;
  }
  if (count > most)
    fail('RSAD_R_INPUT_TOO_LARGE', `the body of this route holds at most ${most} fields and items of lists`);
}

/** An absent body has no fields. The content type is not looked at, since `curl -d` sends a form's. */
export function parseBody(body: Buffer, maxValues: number): Fields {
  const isUsual = body[0] === OPEN_BRACE && body[1] !== 0;
  const text = isUsual ? body.toString() : decodeText(body).trim() || 'null';
  checkValueCount(text, maxValues);
  let values: unknown;
  try {
    values = JSON.parse(text) ?? {};
  } catch (error) {
    // The parser's own message quotes the text.
    const position = / at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(String(error))?.[1];
    invalid('the body', `valid JSON${position ? `, and it is not at character ${position}` : ''}`);
  }
  return isRecord(values) ? new Fields(values) : invalid('the body', 'a JSON object');
}
