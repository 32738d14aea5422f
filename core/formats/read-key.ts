import { completeKey } from '../key/complete-key.js';
import type { RSA } from '../key/key.js';
import { keyFrom } from '../key/life-cycle.js';
import { hasCrt, type Material } from '../key/material.js';
import { asBytes, asPassphrase, orNull } from '../util/arguments.js';
import { checkKeyFileSize } from '../util/limits.js';
import { detectKey } from './detect.js';

export interface ReadKeyOptions {
  passphrase?: string | Uint8Array | null;
}

export function asKeyFile(bytes: Uint8Array | string): Buffer {
  const file = typeof bytes === 'string' ? Buffer.from(bytes) : asBytes(bytes, 'the key file');
  checkKeyFileSize(file);
  return file;
}

export function readMaterial(bytes: Uint8Array | string, passphrase: ReadKeyOptions['passphrase']): Material {
  return detectKey(asKeyFile(bytes), orNull(asPassphrase, passphrase, 'passphrase'));
}

/** Works out the numbers that a format leaves out, so that every form gives the same key. */
export function withCrt(material: Material): Material {
  return material.d === null || hasCrt(material) ? material : { ...completeKey(material), pssOnly: material.pssOnly };
}

/** Reads a private or public key, detecting its format. It does not check the key: RSA_check_key does. */
export function readKey(bytes: Uint8Array | string, options: ReadKeyOptions | null = null): RSA {
  return keyFrom(withCrt(readMaterial(bytes, options?.passphrase)));
}
