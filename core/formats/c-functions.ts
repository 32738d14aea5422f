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

/**
 * Reads a private key from DER: PKCS #1, or like libcrypto unencrypted PKCS #8.
 * @throws RSAD_R_BAD_KEY_FILE for damaged input, RSAD_R_INPUT_TOO_LARGE past a size limit.
 */
export function d2i_RSAPrivateKey(der: Uint8Array): RSA {
  const node = parse(asKeyFile(der));
  return keyFrom(isSequence(children(node)[1]) ? decodePkcs8(node) : decodePkcs1Private(node));
}

/**
 * Reads a public key from PKCS #1 DER.
 * @throws RSAD_R_BAD_KEY_FILE for damaged input, RSAD_R_INPUT_TOO_LARGE past a size limit.
 */
export function d2i_RSAPublicKey(der: Uint8Array): RSA {
  return keyFrom(decodePkcs1Public(parse(asKeyFile(der))));
}

/**
 * Reads a public key from SubjectPublicKeyInfo DER.
 * @throws RSAD_R_NOT_AN_RSA_KEY, RSAD_R_BAD_KEY_FILE for damaged input, RSAD_R_INPUT_TOO_LARGE past a size limit.
 */
export function d2i_RSA_PUBKEY(der: Uint8Array): RSA {
  return keyFrom(decodeSpki(parse(asKeyFile(der))));
}

/**
 * Writes a private key as unencrypted PKCS #1 DER.
 * @throws RSA_R_MISSING_PRIVATE_KEY for a public key, RSA_R_VALUE_MISSING for an empty key.
 */
export function i2d_RSAPrivateKey(rsa: RSA): Buffer {
  return encodePkcs1Private(completeKey(keyState(rsa).material));
}

/**
 * Writes the public half as PKCS #1 DER.
 * @throws RSA_R_VALUE_MISSING for an empty key.
 */
export function i2d_RSAPublicKey(rsa: RSA): Buffer {
  return encodePkcs1Public(modulusOf(keyState(rsa).material));
}

/**
 * Writes the public half as SubjectPublicKeyInfo DER.
 * @throws RSA_R_VALUE_MISSING for an empty key.
 */
export function i2d_RSA_PUBKEY(rsa: RSA): Buffer {
  return encodeSpki(keyState(rsa).material);
}

function firstBlock(pem: Uint8Array | string, label: string): Buffer {
  const block = readPem(decodeText(asKeyFile(pem))).find((candidate) => candidate.label === label);
  return block?.bytes ?? fail('PEM_R_NO_START_LINE', `there is no ${label} block`);
}

function privateMaterial(pem: Uint8Array | string, passphrase: Uint8Array | string | null): Material {
  const hasBlock = readPem(decodeText(asKeyFile(pem))).some(({ label }) => label.endsWith('PRIVATE KEY'));
  const material = hasBlock ? readMaterial(pem, passphrase) : null;
  return material && isPrivate(material) ? material : fail('PEM_R_NO_START_LINE', 'there is no PRIVATE KEY block');
}

/**
 * Reads a private key from PEM: PKCS #1 or PKCS #8, encrypted or not.
 * @throws PEM_R_NO_START_LINE with no PRIVATE KEY block, PEM_R_BAD_PASSWORD_READ or PEM_R_BAD_DECRYPT for a missing or
 * wrong passphrase, RSAD_R_BAD_KEY_FILE for damaged input, RSAD_R_INPUT_TOO_LARGE past a size limit.
 */
export function PEM_read_bio_RSAPrivateKey(
  pem: Uint8Array | string,
  passphrase: Uint8Array | string | null = null,
): RSA {
  return keyFrom(privateMaterial(pem, passphrase));
}

/**
 * Reads the first RSA PUBLIC KEY block (PKCS #1).
 * @throws PEM_R_NO_START_LINE if there is none, RSAD_R_BAD_KEY_FILE for damaged input, RSAD_R_INPUT_TOO_LARGE past a
 * size limit.
 */
export function PEM_read_bio_RSAPublicKey(pem: Uint8Array | string): RSA {
  return d2i_RSAPublicKey(firstBlock(pem, 'RSA PUBLIC KEY'));
}

/**
 * Reads the first PUBLIC KEY block (SubjectPublicKeyInfo).
 * @throws PEM_R_NO_START_LINE if there is none, RSAD_R_NOT_AN_RSA_KEY, RSAD_R_BAD_KEY_FILE for damaged input,
 * RSAD_R_INPUT_TOO_LARGE past a size limit.
 */
export function PEM_read_bio_RSA_PUBKEY(pem: Uint8Array | string): RSA {
  return d2i_RSA_PUBKEY(firstBlock(pem, 'PUBLIC KEY'));
}

/**
 * Writes a private key as PKCS #1 PEM. `enc` names a cipher, such as 'aes-256-cbc', and `kstr` is its passphrase.
 *
 * **Warning:** with no cipher the key is in the clear. With one, this format derives its key by one round of MD5, so
 * only a long, random passphrase protects it.
 * @throws RSA_R_MISSING_PRIVATE_KEY for a public key, PEM_R_BAD_PASSWORD_READ for a cipher with no passphrase,
 * ERR_R_PASSED_INVALID_ARGUMENT for a passphrase with no cipher.
 */
export function PEM_write_bio_RSAPrivateKey(
  rsa: RSA,
  enc: string | null = null,
  kstr: Uint8Array | string | null = null,
): Buffer {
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

/**
 * Writes the public half as an RSA PUBLIC KEY block (PKCS #1).
 * @throws RSA_R_VALUE_MISSING for an empty key.
 */
export function PEM_write_bio_RSAPublicKey(rsa: RSA): Buffer {
  return writePem('RSA PUBLIC KEY', i2d_RSAPublicKey(rsa));
}

/**
 * Writes the public half as a PUBLIC KEY block (SubjectPublicKeyInfo), which most programs expect.
 * @throws RSA_R_VALUE_MISSING for an empty key.
 */
export function PEM_write_bio_RSA_PUBKEY(rsa: RSA): Buffer {
  return writePem('PUBLIC KEY', i2d_RSA_PUBKEY(rsa));
}
