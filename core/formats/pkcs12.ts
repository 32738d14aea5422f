// Finds the private key in a PKCS #12 file (RFC 7292). The certificates stay encrypted, so their cipher does not
// matter. The file's MAC is not checked: the key has its own encryption, and an import checks its numbers.
import { fail } from '../errors/error-queue.js';
import type { Material } from '../key/material.js';
import * as der from './asn1.js';
import { decodeEncryptedPkcs8 } from './encrypted-pkcs8.js';
import { decodePkcs8 } from './key-info.js';
import type { Commands, Passphrase } from './passphrase.js';

export const PKCS7_DATA = '1.2.840.113549.1.7.1';
const KEY_BAG = '1.2.840.113549.1.12.10.1.1';
const SHROUDED_KEY_BAG = '1.2.840.113549.1.12.10.1.2';
const CONVERT = 'openssl pkcs12 -legacy -in FILE -nocerts -aes256 -out converted.pem';
const COMMANDS: Commands = {
  decrypt: 'openssl pkcs12 -legacy -in FILE -nocerts -nodes -out converted.pem',
  convert: CONVERT,
};

/** The items inside a ContentInfo, or none if it is encrypted. */
function plainContents(contentInfo?: der.Node): der.Node[] {
  const [type, content] = der.children(contentInfo);
  return der.oidOf(type) === PKCS7_DATA ? der.children(der.parse(der.bytesOf(der.children(content)[0]))) : [];
}

export function decodePkcs12(node: der.Node, passphrase: Passphrase): Material {
  const keys = plainContents(der.children(node)[1])
    .flatMap(plainContents)
    .map((bag) => ({ type: der.oidOf(der.children(bag)[0]), value: der.children(bag)[1] }))
    .filter(({ type }) => type === KEY_BAG || type === SHROUDED_KEY_BAG);
  const [key] = keys;
  if (!key) fail('RSAD_R_BAD_KEY_FILE', `the PKCS #12 file shows no private key; look for one with: ${CONVERT}`);
  if (keys.length > 1)
    fail('RSAD_R_BAD_KEY_FILE', `the PKCS #12 file holds more than one key; list them with: ${CONVERT}`);
  const [value] = der.children(key.value);
  return key.type === KEY_BAG ? decodePkcs8(value) : decodeEncryptedPkcs8(value, passphrase, COMMANDS);
}
