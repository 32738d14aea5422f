// Tells the DER forms of a key apart by their shape, so that a wrong PEM label or file name does no harm.
import { fail } from '../errors/error-queue.js';
import type { Material } from '../key/material.js';
import * as der from './asn1.js';
import { decodeEncryptedPkcs8 } from './encrypted-pkcs8.js';
import { decodePkcs8, decodeSpki, notRsa } from './key-info.js';
import type { Passphrase } from './passphrase.js';
import { decodePkcs1Private, decodePkcs1Public } from './pkcs1.js';
import { checkNoAlias, decodePkcs12 } from './pkcs12.js';

/** The subject's key in a certificate or a certificate request. */
function decodeCertified(signed: der.Node): Material {
  const isSpki = (node: der.Node): boolean => der.isSequence(node) && der.isBits(der.children(node)[1]);
  return decodeSpki(der.children(signed).find(isSpki));
}

/** True for the two shapes that decodeDer may run a key derivation on: encrypted PKCS #8, and PKCS #12. */
export function mayBeEncrypted(node?: der.Node): boolean {
  const [first, second, third] = der.isSequence(node) ? der.children(node) : [];
  return der.isSequence(first) ? der.isOctets(second) : der.isSequence(second) && !der.isOctets(third);
}

export function decodeDer(node: der.Node, passphrase: Passphrase, alias: string | null = null): Material {
  const fields = der.children(node);
  const [first, second, third] = fields;
  const isPkcs12 = der.isInteger(first) && der.isSequence(second) && !der.isOctets(third);
  if (isPkcs12) return decodePkcs12(node, passphrase, alias);
  checkNoAlias(alias);
  if (der.isInteger(first)) {
    if (der.isOctets(second)) notRsa('an elliptic-curve (EC) key');
    if (der.isSequence(second)) return decodePkcs8(node);
    if (fields.length === 6) notRsa('a DSA key');
    return fields.length === 2 ? decodePkcs1Public(node) : decodePkcs1Private(node);
  }
  if (der.isSequence(first)) {
    if (der.isBits(second)) return decodeSpki(node);
    if (der.isOctets(second)) return decodeEncryptedPkcs8(node, passphrase);
    if (der.isBits(third)) return decodeCertified(first);
  }
  fail('RSAD_R_BAD_KEY_FILE', 'the DER is not a key or a certificate');
}
