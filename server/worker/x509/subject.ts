// A subject (RFC 5280, 4.1.2.4) from the text that people type: OpenSSL's "/O=Example/CN=a", or RFC 4514's
// "CN=a,O=Example".
import { isUtf8 } from 'node:buffer';
import type * as X509 from '@peculiar/asn1-x509';
import { invalid, quote } from '../../../core/internal.js';
import { type AttributeType, attributeOf, findAttribute } from './attributes.js';
import { encode, x509 } from './library.js';

const MAX_SUBJECT_LENGTH = 2048;
const MAX_ATTRIBUTES = 64;

interface Attribute {
  type: AttributeType;
  value: string;
}

/** One level of a name: a RelativeDistinguishedName. */
type Level = Attribute[];

/** What one of the two forms does in its own way. */
interface Syntax {
  /** Matches each level's text. */
  level: RegExp;
  readValue(written: string, what: string): string;
}

/** A plus sign joins attributes only if NAME= follows, which leaves "C++" and "a+b@example.com" alone. */
const ATTRIBUTE = /(?:=\s*"(?:\\.|[^"\\])*"|\\.|\+(?!\s*[\w.-]+\s*=)|[^+\\])+/gs;

/** The text with each escaped character blanked out, so that what is left is syntax. */
function withoutEscapes(written: string): string {
  return written.replace(/\\./gs, '__');
}

const SLASHES: Syntax = {
  level: /(?:\\.|[^/\\])+/gs,
  readValue(written, what) {
    // OpenSSL would keep such a space, and whoever typed it probably meant none.
    if (/^\s|\s$/.test(withoutEscapes(written))) invalid(what, 'without a space at either end, or escape it with "\\"');
    return written.replace(/\\(.)/gs, '$1');
  },
};

/** RFC 4514, 3: a backslash comes before a special character, or before a byte of UTF-8 in hexadecimal. */
function unescapeValue(written: string, what: string): string {
  return written.replace(/((?:\\[\da-f]{2})+)|\\(.)/gis, (_escape, hex: string | undefined, char: string) => {
    if (hex === undefined)
      return /[\p{L}\p{N}]/u.test(char) ? invalid(`a backslash in ${what}`, 'written twice') : char;
    const bytes = Buffer.from(hex.replaceAll('\\', ''), 'hex');
    return isUtf8(bytes) ? bytes.toString() : invalid(`the hexadecimal escapes in ${what}`, 'UTF-8');
  });
}

const COMMAS: Syntax = {
  // Quotation marks around a value are from RFC 2253. keytool and OpenSSL still print them.
  level: /(?:=\s*"(?:\\.|[^"\\])*"|\\.|[^,\\])+/gs,
  readValue(padded, what) {
    const written = padded.slice(0, withoutEscapes(padded).trimEnd().length).trimStart();
    const syntax = withoutEscapes(written);
    if (/^"[^"]*"$/.test(syntax)) return unescapeValue(written.slice(1, -1), what);
    if (/^"|=\s*"/.test(syntax)) invalid(what, 'wholly in quotation marks, or have them escaped with "\\"');
    if (/^#([\da-f]{2})+$/i.test(syntax)) invalid(what, 'text, not "#" and hexadecimal');
    const hidesAttribute = [...syntax.matchAll(/[;/]\s*([\w.]+)\s*=/g)].some(([, name = '']) => findAttribute(name));
    if (hidesAttribute) invalid('the subject', 'divided by commas, or else begin with "/" and be divided by slashes');
    return unescapeValue(written, what);
  },
};

function parseAttribute(part: string, syntax: Syntax): Attribute {
  const [, name = '', written = ''] = /^\s*([\w.-]+)\s*=(.*)$/s.exec(part) ?? [];
  const type =
    findAttribute(name) ??
    invalid(`the subject's part ${quote(part)}`, 'NAME=VALUE, where NAME is an OID or a name such as CN, O, OU or C');
  return { type, value: syntax.readValue(written, `the subject's ${name}`) };
}

/** From the widest to the narrowest: C or DC, ST, L, street, O, OU, and CN or UID. */
const DEPTHS: Record<string, number> = {
  '2.5.4.6': 0,
  '0.9.2342.19200300.100.1.25': 0,
  '2.5.4.8': 1,
  '2.5.4.7': 2,
  '2.5.4.9': 3,
  '2.5.4.10': 4,
  '2.5.4.11': 5,
  '2.5.4.3': 6,
  '0.9.2342.19200300.100.1.1': 6,
};
const DEEPEST = 7;

/**
 * With commas, RFC 4514 and keytool write the narrowest part first, and OpenSSL's display the widest. The attributes
 * at the two ends tell which this is. A certificate holds the widest first.
 */
function widestFirst(levels: Level[]): Level[] {
  const depths = levels.map((level) => Math.min(...level.map(({ type }) => DEPTHS[type.id] ?? DEEPEST)));
  const descent = (list: number[]): number => (list.at(-1) ?? 0) - (list[0] ?? 0);
  // An email address or a serial number is often added at the end in either order, so it only breaks a tie.
  const direction = descent(depths.filter((depth) => depth < DEEPEST)) || descent(depths);
  if (direction === 0 && levels.length > 1)
    invalid('the subject', 'written with slashes, widest part first, as in /O=Example/CN=a: its order is unclear');
  return direction < 0 ? levels.toReversed() : levels;
}

function levelOf(level: Level): X509.RelativeDistinguishedName {
  if (new Set(level.map(({ type }) => type.id)).size < level.length)
    invalid('the attributes that "+" joins in the subject', 'of different kinds');
  const attributes = level.map(({ type, value }) => attributeOf(type, value));
  // DER orders a set's members by their bytes, and the library keeps the order that it is given.
  attributes.sort((a, b) => Buffer.compare(Buffer.from(encode(a)), Buffer.from(encode(b))));
  const { RelativeDistinguishedName } = x509();
  return new RelativeDistinguishedName(attributes);
}

/** The subject as a Name, which is empty if the text holds none. */
export function parseSubject(subject: string): X509.Name {
  if (subject.length > MAX_SUBJECT_LENGTH) invalid('the subject', `at most ${MAX_SUBJECT_LENGTH} characters`);
  const text = subject.trimStart().replace(/\r?\n$/, '');
  if (withoutEscapes(text).endsWith('\\')) invalid("the backslash at the subject's end", 'written twice');
  const syntax = text.startsWith('/') ? SLASHES : COMMAS;
  const parts = (text.match(syntax.level) ?? []).map((level) => level.match(ATTRIBUTE) ?? [level]);
  if (parts.flat().length > MAX_ATTRIBUTES) invalid('the subject', `of at most ${MAX_ATTRIBUTES} attributes`);
  const { Name } = x509();
  if (parts.length === 0) return new Name();
  const levels = parts.map((level) => level.map((part) => parseAttribute(part, syntax)));
  return new Name((syntax === COMMAS ? widestFirst(levels) : levels).map(levelOf));
}
