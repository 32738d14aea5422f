// EncryptedPrivateKeyInfo (RFC 5958, section 3) under the schemes of RFC 8018, RFC 7914 and RFC 7292.
import { createCipheriv, createPrivateKey, pbkdf2Sync, randomBytes } from 'node:crypto';
import type { Material } from '../key/material.js';
import * as der from './asn1.js';
import { decodePkcs8, encodePkcs8 } from './key-info.js';
import {
  absurdCost,
  type Commands,
  cannotDecrypt,
  OPENSSL_PKEY,
  type Passphrase,
  unsupportedCipher,
} from './passphrase.js';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const SCRYPT = '1.3.6.1.4.1.11591.4.11';
const HMAC_SHA256 = '1.2.840.113549.2.9';
const AES_256_CBC = '2.16.840.1.101.3.4.1.42';
/** PKCS #12's schemes with triple DES. */
const PKCS12_SCHEME = /^1\.2\.840\.113549\.1\.12\.1\.[34]$/;
/** AES, triple DES and Camellia, in CBC mode. Single DES, RC2 and RC4 need OpenSSL's legacy provider. */
const PBES2_CIPHER =
  /^(2\.16\.840\.1\.101\.3\.4\.1\.[24]?2|1\.2\.840\.113549\.3\.7|1\.2\.392\.200011\.61\.1\.1\.1\.[234])$/;

/** A few seconds' work each, and several times what any tool writes. */
const MAX_ITERATIONS = 5_000_000n;
const MAX_SCRYPT_WORK = 1n << 22n;
/** N * r at which scrypt would pass the 32 MiB that OpenSSL allows it. */
const SCRYPT_MEMORY_LIMIT = 1n << 18n;
/** OWASP's figure for PBKDF2 with SHA-256. */
const WRITE_ITERATIONS = 600_000;

function checkScheme(algorithm: der.Node | undefined, commands: Commands): void {
  const checkIterations = (parameters?: der.Node): void => {
    if (der.integerOf(der.children(parameters)[1]) > MAX_ITERATIONS)
      absurdCost(`over ${MAX_ITERATIONS} iterations`, commands);
  };
  const [id, parameters] = der.children(algorithm);
  const scheme = der.oidOf(id);
  if (PKCS12_SCHEME.test(scheme)) {
    checkIterations(parameters);
    return;
  }
  if (scheme !== PBES2) unsupportedCipher(`OID ${scheme}`, commands);

  const [derivation, encryption] = der.children(parameters);
  const cipher = der.oidOf(der.children(encryption)[0]);
  if (!PBES2_CIPHER.test(cipher)) unsupportedCipher(`OID ${cipher}`, commands);
  const [kdfId, kdfParameters] = der.children(derivation);
  const kdf = der.oidOf(kdfId);
  if (kdf === PBKDF2) {
    checkIterations(kdfParameters);
    return;
  }
  if (kdf !== SCRYPT) unsupportedCipher(`key derivation OID ${kdf}`, commands);
  const [N, r, p] = [1, 2, 3].map((i) => der.integerOf(der.children(kdfParameters)[i])) as [bigint, bigint, bigint];
  // The openssl command has the same limit, so it could not convert the file.
  if (N * r >= SCRYPT_MEMORY_LIMIT) absurdCost('scrypt with 32 MiB or more', null);
  if (N * r * p > MAX_SCRYPT_WORK) absurdCost(`scrypt with N * r * p over ${MAX_SCRYPT_WORK}`, commands);
}

function decrypt(key: Buffer, passphrase: Passphrase, commands: Commands): Buffer {
  try {
    // With no passphrase try the empty one, which is how PKCS #12 files say "none".
    const decrypted = createPrivateKey({ key, format: 'der', type: 'pkcs8', passphrase: passphrase ?? '' });
    return decrypted.export({ type: 'pkcs8', format: 'der' });
  } catch {
    return cannotDecrypt(passphrase, commands);
  }
}

export function decodeEncryptedPkcs8(
  node: der.Node | undefined,
  passphrase: Passphrase,
  commands: Commands = OPENSSL_PKEY,
): Material {
  const [algorithm, data] = der.children(node);
  checkScheme(algorithm, commands);
  const key = der.encode(der.sequence(algorithm as der.Node, der.octets(der.bytesOf(data))));
  return decodePkcs8(der.parse(decrypt(key, passphrase, commands)));
}

/** Built here because node:crypto's export is fixed at 2048 iterations. */
export function encodeEncryptedPkcs8(material: Material, passphrase: Buffer): Buffer {
  const [salt, iv] = [randomBytes(16), randomBytes(16)];
  const cipher = createCipheriv('aes-256-cbc', pbkdf2Sync(passphrase, salt, WRITE_ITERATIONS, 32, 'sha256'), iv);
  const data = Buffer.concat([cipher.update(encodePkcs8(material)), cipher.final()]);
  const prf = der.sequence(der.oid(HMAC_SHA256), der.nothing());
  const derivation = der.sequence(der.oid(PBKDF2), der.sequence(der.octets(salt), der.integer(WRITE_ITERATIONS), prf));
  const scheme = der.sequence(derivation, der.sequence(der.oid(AES_256_CBC), der.octets(iv)));
  return der.encode(der.sequence(der.sequence(der.oid(PBES2), scheme), der.octets(data)));
}
