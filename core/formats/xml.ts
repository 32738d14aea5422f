// The <RSAKeyValue> of .NET's ToXmlString and of XML Signature, and a serialised RSAParameters. Each is a flat list of
// base64 numbers, so no XML parser is used, and a document's own entities and DTD are never read.
import { fail } from '../errors/error-queue.js';
import { EMPTY, type Material } from '../key/material.js';
import { MAX_BIGNUM_BITS } from '../util/arguments.js';
import { toBigInt } from '../util/bignum.js';
import { malformed } from './asn1.js';
import { PLAIN_NUMBER } from './jwk.js';
import { fromBase64 } from './pem.js';

const KEY_TAG = /<(\/?)(?:\w{1,30}:)?(?:RSAKeyValue|RSAKeyPair|RSAParameters)(?:\s[^<>]{0,500})?>/g;
const ELEMENT = /<((?:\w{1,30}:)?(\w{1,30}))(?:\s[^<>]{0,500})?>([^<]*)<\/\1\s{0,9}>/g;
const NUMBERS = ['Modulus', 'Exponent', 'D', 'P', 'Q', 'DP', 'DQ', 'InverseQ'];

/** Removes comments, and undoes the escapes of a key that is kept in an attribute, as in web.config. */
function plainXml(text: string): string {
  const [start = '', ...commented] = text.split('<!--');
  const afterComments = commented.map((part) => (part.includes('-->') ? part.slice(part.indexOf('-->') + 3) : ''));
  return (start + afterComments.join(''))
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replace(/&#(\d{1,3}|x[0-9a-f]{1,4});/gi, (_, code: string) => String.fromCharCode(Number(`0${code}`)))
    .replace(/<!\[CDATA\[|\]\]>/g, '');
}

/** The contents of each key element in the text. Whatever stands around them is ignored. */
export function findXmlKeys(text: string): string[] {
  const xml = plainXml(text);
  const keys: string[] = [];
  let start: number | null = null;
  for (const tag of xml.matchAll(KEY_TAG)) {
    const isEnd = tag[1] === '/';
    if (isEnd !== (start !== null)) malformed('the XML');
    if (start !== null) keys.push(xml.slice(start, tag.index));
    start = isEnd ? null : tag.index + tag[0].length;
  }
  if (start !== null) malformed('the XML');
  return keys;
}

function numberOf(name: string, text = ''): bigint {
  const bytes = PLAIN_NUMBER.test(text) ? null : fromBase64(text);
  if (!bytes) fail('RSAD_R_BAD_KEY_FILE', `the XML key's <${name}> is missing or is not base64`);
  if (bytes.length > MAX_BIGNUM_BITS / 8)
    fail('RSA_R_MODULUS_TOO_LARGE', `the XML key's <${name}> has ${bytes.length} bytes`);
  return toBigInt(bytes);
}

/** Reads one result of `findXmlKeys`. */
export function decodeXmlKey(contents: string): Material {
  const texts = new Map<string, string>();
  for (const [, , name = '', text = ''] of contents.matchAll(ELEMENT)) {
    if (!NUMBERS.includes(name)) continue;
    if (texts.has(name)) fail('RSAD_R_BAD_KEY_FILE', `the XML key has more than one <${name}>`);
    texts.set(name, text.trim());
  }
  // Some writers give a public key empty private elements.
  const has = (...names: string[]): boolean => names.some((name) => texts.get(name));
  const at = (name: string): bigint => numberOf(name, texts.get(name));
  return {
    ...EMPTY,
    n: at('Modulus'),
    e: at('Exponent'),
    ...(has('D', 'P', 'Q', 'DP', 'DQ', 'InverseQ') && { d: at('D') }),
    ...(has('P', 'Q') && { p: at('P'), q: at('Q') }),
    ...(has('DP', 'DQ', 'InverseQ') && { dmp1: at('DP'), dmq1: at('DQ'), iqmp: at('InverseQ') }),
  };
}
