// Finds the private key in a PKCS #12 file (RFC 7292). The certificates stay encrypted, so their cipher does not
// matter. The file's MAC is not checked: the key has its own encryption, and an import checks its numbers.
import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import type { Material } from '../key/material.js';
import * as der from './asn1.js';
import { decodeEncryptedPkcs8 } from './encrypted-pkcs8.js';
import { decodePkcs8 } from './key-info.js';
import type { Commands, Passphrase } from './passphrase.js';

export const PKCS7_DATA = '1.2.840.113549.1.7.1';
const KEY_BAG = '1.2.840.113549.1.12.10.1.1';
const SHROUDED_KEY_BAG = '1.2.840.113549.1.12.10.1.2';
const FRIENDLY_NAME = '1.2.840.113549.1.9.20';
const MAX_ALIASES_LISTED = 20;
const CONVERT = 'openssl pkcs12 -legacy -in FILE -nocerts -aes256 -out converted.pem';
const COMMANDS: Commands = {
  decrypt: 'openssl pkcs12 -legacy -in FILE -nocerts -nodes -out converted.pem',
  convert: CONVERT,
};

interface KeyBag {
  type: string;
  value?: der.Node;
  alias: string;
}

/** The items inside a ContentInfo, or none if it is encrypted. */
function plainContents(contentInfo?: der.Node): der.Node[] {
  const [type, content] = der.children(contentInfo);
  return der.oidOf(type) === PKCS7_DATA ? der.children(der.parse(der.bytesOf(der.children(content)[0]))) : [];
}

function friendlyName(attributes?: der.Node): string {
  const attribute = (attributes ? der.children(attributes) : [])
    .map(der.children)
    .find(([id]) => der.oidOf(id) === FRIENDLY_NAME);
  const [name] = attribute ? der.children(attribute[1]) : [];
  // Windows ends the name with a NUL.
  return der.isBmpString(name) ? name.getValue().replace(/\0$/, '') : '';
}

function keyBags(node: der.Node): KeyBag[] {
  const bags = plainContents(der.children(node)[1])
    .flatMap(plainContents)
    .map(der.children)
    .map(([id, value, attributes]) => ({ type: der.oidOf(id), value, attributes }))
    .filter(({ type }) => type === KEY_BAG || type === SHROUDED_KEY_BAG);
  const names = bags.map(({ attributes }) => friendlyName(attributes));
  return bags.map(({ type, value }, index) => {
    const name = names[index] ?? '';
    // A key with no name of its own is known by its place, so that every key can be chosen.
    const isUnique = name !== '' && names.indexOf(name) === names.lastIndexOf(name);
    return { type, value, alias: isUnique ? name : `${name}#${index + 1}` };
  });
}

function chooseKey(keys: KeyBag[], alias: string | null): KeyBag {
  const [first] = keys;
  if (!first) fail('RSAD_R_BAD_KEY_FILE', `the PKCS #12 file shows no private key; look for one with: ${CONVERT}`);
  const listed = keys.slice(0, MAX_ALIASES_LISTED).map((key) => quote(key.alias));
  const aliases = listed.join(', ') + (keys.length > listed.length ? ` and ${keys.length - listed.length} more` : '');
  if (alias === null) {
    if (keys.length === 1) return first;
    fail('RSAD_R_BAD_KEY_FILE', `the PKCS #12 file holds more than one key; choose one by its alias: ${aliases}`);
  }
  // keytool stores an alias in lower case, and finds it in any.
  const alike = keys.filter((key) => key.alias.toLowerCase() === alias.toLowerCase());
  const chosen = alike.length === 1 ? alike[0] : alike.find((key) => key.alias === alias);
  return (
    chosen ??
    fail('RSAD_R_BAD_KEY_FILE', `the PKCS #12 file has no private key with the alias ${quote(alias)}, only ${aliases}`)
  );
}

/** Reads the file's only private key, or the one that `alias` names. */
export function decodePkcs12(node: der.Node, passphrase: Passphrase, alias: string | null): Material {
  const key = chooseKey(keyBags(node), alias);
  const [value] = der.children(key.value);
  return key.type === KEY_BAG ? decodePkcs8(value) : decodeEncryptedPkcs8(value, passphrase, COMMANDS);
}

/** Refuses an alias for a file of another format: ignored, it could hide that the file is the wrong one. */
export function checkNoAlias(alias: string | null): void {
  if (alias !== null)
    fail('RSAD_R_BAD_KEY_FILE', 'an alias chooses a key of a PKCS #12 file, and this file is not one');
}
