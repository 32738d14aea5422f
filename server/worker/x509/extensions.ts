// The extensions that a certificate can be asked to have (RFC 5280, 4.2.1).

import type * as X509 from '@peculiar/asn1-x509';
import { invalid, quote } from '../../../core/internal.js';
import { parseAltNames } from './alt-names.js';
import { encode, isOid, schema, x509 } from './library.js';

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

function parseKeyUsages(names: string[]): X509.KeyUsage {
  const bits = names.map((name) => lookUp(KEY_USAGE_BITS, name, 'the key usage'));
  const { KeyUsage } = x509();
  return new KeyUsage(bits.reduce((all, bit) => all | (1 << bit), 0));
}

function parseExtendedKeyUsages(names: string[]): X509.ExtendedKeyUsage {
  if (names.length > MAX_EXTENDED_KEY_USAGES) invalid('extended_key_usages', `at most ${MAX_EXTENDED_KEY_USAGES}`);
  const ids = names.map((name) =>
    isOid(name) ? name : lookUp(EXTENDED_KEY_USAGES, name, 'the extended key usage', 'an OID, or '),
  );
  const { ExtendedKeyUsage } = x509();
  return new ExtendedKeyUsage([...new Set(ids)]);
}

/** One extension, whose value is a structure of the library's. */
export function extension(extnID: string, value: object, { critical }: { critical: boolean }): X509.Extension {
  const [{ Extension }, { OctetString }] = [x509(), schema()];
  return new Extension({ extnID, critical, extnValue: new OctetString(encode(value)) });
}

/** One Extension for each list that is not empty. */
export function extensionsOf(wanted: WantedExtensions, { hasSubject }: { hasSubject: boolean }): X509.Extension[] {
  const { altNames, keyUsages, extendedKeyUsages } = wanted;
  const extensions: X509.Extension[] = [];
  // Which are critical is as 4.2.1.6 and 4.2.1.3 say.
  if (altNames.length > 0) extensions.push(extension('2.5.29.17', parseAltNames(altNames), { critical: !hasSubject }));
  if (keyUsages.length > 0) extensions.push(extension('2.5.29.15', parseKeyUsages(keyUsages), { critical: true }));
  if (extendedKeyUsages.length > 0)
    extensions.push(extension('2.5.29.37', parseExtendedKeyUsages(extendedKeyUsages), { critical: false }));
  return extensions;
}
