// The extensions that a certificate can be asked to have (RFC 5280, 4.2.1).
import { invalid, quote } from '../../../core/internal.js';
import { encodeAltNames } from './alt-names.js';
import { element, isOid, oid, sequence, TAG } from './der.js';

const MAX_EXTENDED_KEY_USAGES = 32;

/** Each with its bit. Those for key agreement are left out, since RSA cannot do that. */
const KEY_USAGE_BITS = new Map([
  ['digitalSignature', 0],
  ['nonRepudiation', 1],
  ['contentCommitment', 1],
  ['keyEncipherment', 2],
  ['dataEncipherment', 3],
  ['keyCertSign', 5],
  ['cRLSign', 6],
]);

const EXTENDED_KEY_USAGES = new Map([
  ['serverAuth', '1.3.6.1.5.5.7.3.1'],
  ['clientAuth', '1.3.6.1.5.5.7.3.2'],
  ['codeSigning', '1.3.6.1.5.5.7.3.3'],
  ['emailProtection', '1.3.6.1.5.5.7.3.4'],
  ['timeStamping', '1.3.6.1.5.5.7.3.8'],
  ['OCSPSigning', '1.3.6.1.5.5.7.3.9'],
  ['anyExtendedKeyUsage', '2.5.29.37.0'],
]);

/** What is asked for, in the words of a request. */
export interface WantedExtensions {
  altNames: string[];
  keyUsages: string[];
  extendedKeyUsages: string[];
}

function lookUp<T>(table: Map<string, T>, name: string, what: string, alternative = ''): T {
  const entry = [...table].find(([known]) => known.toLowerCase() === name.toLowerCase());
  return entry?.[1] ?? invalid(`${what} ${quote(name)}`, `${alternative}one of ${[...table.keys()].join(', ')}`);
}

function encodeKeyUsages(names: string[]): Buffer {
  const bits = names.map((name) => lookUp(KEY_USAGE_BITS, name, 'the key usage'));
  const unusedBits = 7 - Math.max(...bits);
  return element(TAG.bitString, Buffer.from([unusedBits, bits.reduce((all, bit) => all | (0x80 >> bit), 0)]));
}

function encodeExtendedKeyUsages(names: string[]): Buffer {
  if (names.length > MAX_EXTENDED_KEY_USAGES) invalid('extended_key_usages', `at most ${MAX_EXTENDED_KEY_USAGES}`);
  const ids = names.map((name) =>
    isOid(name) ? name : lookUp(EXTENDED_KEY_USAGES, name, 'the extended key usage', 'an OID, or '),
  );
  return sequence(...[...new Set(ids)].map(oid));
}

function extension(id: string, value: Buffer, { critical }: { critical: boolean }): Buffer {
  const flag = critical ? [element(TAG.boolean, Buffer.from([0xff]))] : [];
  return sequence(oid(id), ...flag, element(TAG.octetString, value));
}

/** One Extension for each list that is not empty. */
export function encodeExtensions(wanted: WantedExtensions, { hasSubject }: { hasSubject: boolean }): Buffer[] {
  const { altNames, keyUsages, extendedKeyUsages } = wanted;
  const extensions: Buffer[] = [];
  // Which are critical is as 4.2.1.6 and 4.2.1.3 say.
  if (altNames.length > 0) extensions.push(extension('2.5.29.17', encodeAltNames(altNames), { critical: !hasSubject }));
  if (keyUsages.length > 0) extensions.push(extension('2.5.29.15', encodeKeyUsages(keyUsages), { critical: true }));
  if (extendedKeyUsages.length > 0)
    extensions.push(extension('2.5.29.37', encodeExtendedKeyUsages(extendedKeyUsages), { critical: false }));
  return extensions;
}
