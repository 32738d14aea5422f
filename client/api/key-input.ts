// A key to import, in any of the forms that a Node program holds one.
import { KeyObject, type webcrypto } from 'node:crypto';
import { isCryptoKey, isKeyObject } from 'node:util/types';
import { type Bytes, RsaError } from '../../core/index.js';
import { asBytes, checkKeyFileSize, decodeText, invalid, isRecord, kindOf } from '../../core/internal.js';
import type { Hash } from '../../proto/generated/messages.js';
import type { Request } from '../../proto/index.js';
import type { CallOptions } from '../transport/connection.js';
import { optional } from './key-types.js';
import * as wire from './wire.js';

/** The contents of a key file, a KeyObject, an extractable CryptoKey, or a JSON Web Key as an object. */
export type KeyInput = Bytes | string | object;

/** How to open a key file. */
export interface KeyFileOptions extends CallOptions {
  /** For an encrypted file. */
  passphrase?: string | Uint8Array | null;
  /** Chooses one key of a PKCS #12 file. Without it, a file with several is refused, and the error lists them. */
  alias?: string | null;
}

/** For a key that is encrypted under `getWrappingKey`'s key, so that it does not travel in the clear. */
export interface WrappingOptions {
  /** The bytes are an AES key under RSA-OAEP, and then the key file under AES key wrap with padding (RFC 5649). */
  wrapped?: boolean;
  /** The hash of that OAEP and of its MGF1. By default, NID_sha256. */
  wrappingHash?: number;
}

type KeyFileFields = Pick<Request<'DecodeKey'>, 'data' | 'passphrase' | 'bundledKey'>;

function fromKeyObject(key: KeyObject): Buffer {
  if (key.type === 'secret') invalid('the key', 'an RSA key, not a secret one');
  return key.export({ format: 'der', type: key.type === 'private' ? 'pkcs8' : 'spki' });
}

function fromCryptoKey(key: webcrypto.CryptoKey): Buffer {
  if (!key.extractable) invalid('a CryptoKey', 'extractable');
  return fromKeyObject(KeyObject.from(key));
}

function fileOf(key: unknown): Buffer {
  if (isKeyObject(key)) return fromKeyObject(key);
  if (isCryptoKey(key)) return fromCryptoKey(key);
  if (isRecord(key) && ('kty' in key || 'keys' in key)) return Buffer.from(JSON.stringify(key));
  if (typeof key === 'string' || ArrayBuffer.isView(key) || kindOf(key) === 'ArrayBuffer')
    return wire.text(key, 'the key');
  invalid('the key', `a file's contents, a KeyObject, a CryptoKey or a JWK, not this ${kindOf(key)}`);
}

/** Calls `send` with the fields that ImportKey and DecodeKey share. */
export async function sendKeyFile<T>(
  key: KeyInput,
  options: KeyFileOptions | null | undefined,
  send: (fields: KeyFileFields) => Promise<T>,
): Promise<T> {
  const data = fileOf(key);
  checkKeyFileSize(data);
  const passphrase = optional(wire.text, options?.passphrase, 'passphrase');
  const alias = optional(wire.string, options?.alias, 'alias');
  if (alias === undefined) return send({ data, passphrase });
  try {
    return await send({ bundledKey: { data, alias }, passphrase });
  } catch (error) {
    // An older server sees no file at all.
    if (error instanceof RsaError && data.length > 0 && error.message.endsWith('the file is empty'))
      wire.serverTooOld('choose a key by alias');
    throw error;
  }
}

/** Text, such as PEM or a JWK, or one DER sequence with a length of two bytes. Random bytes look like that once in four billion times. */
function isInTheClear(file: Buffer): boolean {
  const isDer = file.length > 4 && file.readUInt16BE(0) === 0x3082 && file.readUInt16BE(2) === file.length - 4;
  const isText = /^[\t\n\r -~]{32}/.test(decodeText(file.subarray(0, 128)));
  return isDer || isText || file.includes('-----BEGIN');
}

/** The same for a named key or version, which may be wrapped. */
export function sendNamedKey<T>(
  key: KeyInput,
  options: KeyFileOptions & WrappingOptions,
  send: (fields: KeyFileFields & Pick<Request<'ImportKey'>, 'wrappedKey'>) => Promise<T>,
): Promise<T> {
  const hash = optional(wire.int, options.wrappingHash, 'wrappingHash') as Hash | undefined;
  if (!optional(wire.boolean, options.wrapped, 'wrapped')) {
    if (hash !== undefined) invalid('wrappingHash', 'given only with wrapped');
    return sendKeyFile(key, options, send);
  }
  if (!wire.isNull(options.alias)) invalid('alias', 'left out for a wrapped key');
  const data = asBytes(key, 'a wrapped key');
  if (isInTheClear(data)) invalid('a wrapped key', 'encrypted binary, and this is text or plain DER; it was not sent');
  checkKeyFileSize(data);
  return send({ wrappedKey: { data, hash }, passphrase: optional(wire.text, options.passphrase, 'passphrase') });
}
