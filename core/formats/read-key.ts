import { completeKey } from '../key/complete-key.js';
import type { RSA } from '../key/key.js';
import { keyFrom } from '../key/life-cycle.js';
import { hasCrt, type Material } from '../key/material.js';
import { asBytes, asPassphrase, asString, orNull } from '../util/arguments.js';
import { checkKeyFileSize } from '../util/limits.js';
import { detectKey } from './detect.js';

/** How `readKey` opens a file. */
export interface ReadKeyOptions {
  /** For an encrypted file. It is ignored for any other. */
  passphrase?: string | Uint8Array | null;
  /** Chooses one key of a PKCS #12 file. Without it, a file with several is refused, and the error lists them. */
  alias?: string | null;
}

export function asKeyFile(bytes: Uint8Array | string): Buffer {
  const file = typeof bytes === 'string' ? Buffer.from(bytes) : asBytes(bytes, 'the key file');
  checkKeyFileSize(file);
  return file;
}

export function readMaterial(
  bytes: Uint8Array | string,
  passphrase: ReadKeyOptions['passphrase'],
  alias: ReadKeyOptions['alias'] = null,
): Material {
  return detectKey(asKeyFile(bytes), {
    passphrase: orNull(asPassphrase, passphrase, 'passphrase'),
    alias: orNull(asString, alias, 'alias'),
  });
}

/** Works out the numbers that a format leaves out, so that every form gives the same key. */
export function withCrt(material: Material): Material {
  return material.d === null || hasCrt(material) ? material : { ...completeKey(material), pssOnly: material.pssOnly };
}

/**
 * Reads a private or public key from PEM, DER, JWK, OpenSSH, PKCS #12, a certificate, .NET's XML, a Microsoft key blob
 * or AWS KMS's JSON, detecting the format. It does not check the key: RSA_check_key does.
 * @throws PEM_R_BAD_PASSWORD_READ or PEM_R_BAD_DECRYPT for a missing or wrong passphrase,
 * PEM_R_UNSUPPORTED_ENCRYPTION, RSAD_R_NOT_AN_RSA_KEY, RSAD_R_BAD_KEY_FILE for damaged input, RSAD_R_INPUT_TOO_LARGE
 * past a size limit.
 * @example
 * ```ts
 * const publicKey = readKey(PEM_write_bio_RSA_PUBKEY(rsa));
 * RSA_bits(publicKey); // 2048
 * ```
 */
export function readKey(bytes: Uint8Array | string, options: ReadKeyOptions | null = null): RSA {
  return keyFrom(withCrt(readMaterial(bytes, options?.passphrase, options?.alias)));
}
