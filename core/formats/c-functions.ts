// The d2i, i2d and PEM functions. A BIO or FILE is bytes: passed in to read, and returned from a write.

import { fail } from '../errors/error-queue.js';
import { completeKey } from '../key/complete-key.js';
import { keyState, type RSA } from '../key/key.js';
import { keyFrom } from '../key/life-cycle.js';
import { isPrivate, type Material } from '../key/material.js';
import { modulusOf } from '../key/modulus.js';
import { asPassphrase, asString, invalid, orNull } from '../util/arguments.js';
import { decodeText } from '../util/text.js';
import { children, isSequence, parse } from './asn1.js';
import { decodePkcs8, decodeSpki, encodeSpki } from './key-info.js';
import { encodeEncryptedPem, readPem, writePem } from './pem.js';
import { decodePkcs1Private, decodePkcs1Public, encodePkcs1Private, encodePkcs1Public } from './pkcs1.js';
import { asKeyFile, readMaterial } from './read-key.js';

type Pem = Uint8Array | string;
type Secret = Uint8Array | string | null;

/** PKCS #1, or like libcrypto unencrypted PKCS #8. */
export function d2i_RSAPrivateKey(der: Uint8Array): RSA {
  const node = parse(asKeyFile(der));
  return keyFrom(isSequence(children(node)[1]) ? decodePkcs8(node) : decodePkcs1Private(node));
}

export function d2i_RSAPublicKey(der: Uint8Array): RSA {
  return keyFrom(decodePkcs1Public(parse(asKeyFile(der))));
}

export function d2i_RSA_PUBKEY(der: Uint8Array): RSA {
  return keyFrom(decodeSpki(parse(asKeyFile(der))));
}

export function i2d_RSAPrivateKey(rsa: RSA): Buffer {
  return encodePkcs1Private(completeKey(keyState(rsa).material));
}

export function i2d_RSAPublicKey(rsa: RSA): Buffer {
  return encodePkcs1Public(modulusOf(keyState(rsa).material));
}

export function i2d_RSA_PUBKEY(rsa: RSA): Buffer {
  return encodeSpki(keyState(rsa).material);
}

function firstBlock(pem: Pem, label: string): Buffer {
  const block = readPem(decodeText(asKeyFile(pem))).find((candidate) => candidate.label === label);
  return block?.bytes ?? fail('PEM_R_NO_START_LINE', `there is no ${label} block`);
}

function privateMaterial(pem: Pem, passphrase: Secret): Material {
  const hasBlock = readPem(decodeText(asKeyFile(pem))).some(({ label }) => label.endsWith('PRIVATE KEY'));
  const material = hasBlock ? readMaterial(pem, passphrase) : null;
  return material && isPrivate(material) ? material : fail('PEM_R_NO_START_LINE', 'there is no PRIVATE KEY block');
}

/** PKCS #1 or PKCS #8, encrypted or not. */
export function PEM_read_bio_RSAPrivateKey(pem: Pem, passphrase: Secret = null): RSA {
  return keyFrom(privateMaterial(pem, passphrase));
}

export function PEM_read_bio_RSAPublicKey(pem: Pem): RSA {
  return d2i_RSAPublicKey(firstBlock(pem, 'RSA PUBLIC KEY'));
}

export function PEM_read_bio_RSA_PUBKEY(pem: Pem): RSA {
  return d2i_RSA_PUBKEY(firstBlock(pem, 'PUBLIC KEY'));
}

/** `enc` names a cipher, such as 'aes-256-cbc', and `kstr` is its passphrase. */
export function PEM_write_bio_RSAPrivateKey(rsa: RSA, enc: string | null = null, kstr: Secret = null): Buffer {
  const cipher = orNull(asString, enc, 'enc');
  const passphrase = orNull(asPassphrase, kstr, 'kstr');
  if (!cipher) {
    // libcrypto would ignore the passphrase and write the key in the clear.
    if (passphrase?.length) invalid('enc', 'a cipher when a passphrase is given');
    return writePem('RSA PRIVATE KEY', i2d_RSAPrivateKey(rsa));
  }
  if (!passphrase?.length) fail('PEM_R_BAD_PASSWORD_READ', 'missing passphrase: a cipher needs one');
  return encodeEncryptedPem(i2d_RSAPrivateKey(rsa), cipher, passphrase);
}

export function PEM_write_bio_RSAPublicKey(rsa: RSA): Buffer {
  return writePem('RSA PUBLIC KEY', i2d_RSAPublicKey(rsa));
}

export function PEM_write_bio_RSA_PUBKEY(rsa: RSA): Buffer {
  return writePem('PUBLIC KEY', i2d_RSA_PUBKEY(rsa));
}
