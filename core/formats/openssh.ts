// OpenSSH's key formats (its PROTOCOL.key, and RFC 4253, 6.6).
import { createDecipheriv, getCipherInfo } from 'node:crypto';
import { createRequire } from 'node:module';
import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import { EMPTY, type Material } from '../key/material.js';
import { modulusOf } from '../key/modulus.js';
import { MAX_BIGNUM_BITS } from '../util/arguments.js';
import { toBigInt, toBytes } from '../util/bignum.js';
import { malformed } from './asn1.js';
import { notRsa } from './key-info.js';
import {
  absurdCost,
  type Commands,
  missingPassphrase,
  type Passphrase,
  unsupportedCipher,
  wrongPassphrase,
} from './passphrase.js';

export const OPENSSH_MAGIC = 'openssh-key-v1\0';
/** ssh-keygen writes 16 or 24, and cautious guides say 100. A round takes about 40 ms here. */
const MAX_ROUNDS = 256;
// ssh-keygen works in place, and only on a file that others cannot read.
const COMMANDS: Commands = {
  decrypt: "install -m 600 FILE converted && ssh-keygen -p -N '' -f converted",
  convert: 'install -m 600 FILE converted && ssh-keygen -p -a 24 -Z aes256-ctr -f converted',
};

/** OpenSSH's names for the ciphers that are read, and OpenSSL's. */
const CIPHERS = new Map([
  ['aes128-ctr', 'aes-128-ctr'],
  ['aes192-ctr', 'aes-192-ctr'],
  ['aes256-ctr', 'aes-256-ctr'],
  ['aes128-cbc', 'aes-128-cbc'],
  ['aes192-cbc', 'aes-192-cbc'],
  ['aes256-cbc', 'aes-256-cbc'],
  ['3des-cbc', 'des-ede3-cbc'],
]);

function damaged(): never {
  malformed('the OpenSSH key');
}

/** Reads the fields of RFC 4251, section 5, one after another. */
class FieldReader {
  #rest: Buffer;

  constructor(bytes: Buffer) {
    this.#rest = bytes;
  }

  get atEnd(): boolean {
    return this.#rest.length === 0;
  }

  #take(length: number): Buffer {
    if (length > this.#rest.length) damaged();
    const bytes = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return bytes;
  }

  uint32(): number {
    return this.#take(4).readUInt32BE();
  }

  string(): Buffer {
    return this.#take(this.uint32());
  }

  /** A type or cipher name. After a damaged length it would hold key bytes, which no message may quote. */
  name(): string {
    const name = this.string().toString('latin1');
    return /^[\w@.-]{1,64}$/.test(name) ? name : damaged();
  }

  mpint(): bigint {
    const bytes = this.string();
    if (bytes.length > MAX_BIGNUM_BITS / 8) {
      fail('RSA_R_MODULUS_TOO_LARGE', `a number in the key has ${bytes.length} bytes`);
    }
    return toBigInt(bytes);
  }
}

export function decodeSshPublic(blob: Buffer): Material {
  const fields = new FieldReader(blob);
  const type = fields.name();
  const isCertificate = type.startsWith('ssh-rsa-cert-');
  if (type !== 'ssh-rsa' && !isCertificate) notRsa(`an OpenSSH key of type ${quote(type)}`);
  // A certificate has a nonce before the numbers.
  if (isCertificate) fields.string();
  const e = fields.mpint();
  const n = fields.mpint();
  return { ...EMPTY, n, e };
}

/** What a private key's file holds in the clear. */
interface Envelope {
  cipher: string;
  kdf: Buffer;
  kdfOptions: Buffer;
  publicKey: Material;
  privateSection: Buffer;
  /** It holds one key, and nothing after it. */
  isWhole: boolean;
}

function readEnvelope(bytes: Buffer): Envelope {
  const fields = new FieldReader(bytes.subarray(OPENSSH_MAGIC.length));
  const cipher = fields.name();
  const kdf = fields.string();
  const kdfOptions = fields.string();
  const keyCount = fields.uint32();
  const publicKey = decodeSshPublic(fields.string());
  const privateSection = fields.string();
  return { cipher, kdf, kdfOptions, publicKey, privateSection, isWhole: keyCount === 1 && fields.atEnd };
}

/** OpenBSD's bcrypt_pbkdf. It is loaded on first use, since few workers ever see an encrypted OpenSSH key. */
function deriveKey(passphrase: Buffer, salt: Buffer, rounds: number, length: number): Buffer {
  const { pbkdf } = createRequire(import.meta.url)('bcrypt-pbkdf');
  const key = Buffer.alloc(length);
  const status: number = pbkdf(passphrase, passphrase.length, salt, salt.length, key, length, rounds);
  return status === 0 ? key : wrongPassphrase(COMMANDS);
}

/** Everything that can be refused is refused before the key derivation, which is the slow part. */
function decrypt({ cipher, kdf, kdfOptions, privateSection, isWhole }: Envelope, passphrase: Passphrase): Buffer {
  const algorithm = CIPHERS.get(cipher) ?? unsupportedCipher(quote(cipher), COMMANDS);
  const { keyLength = 0, ivLength = 0 } = getCipherInfo(algorithm) ?? {};
  // The IV of each of these ciphers is one block long.
  if (privateSection.length % ivLength !== 0) damaged();
  if (!passphrase?.length) missingPassphrase(COMMANDS);
  const options = new FieldReader(kdfOptions);
  const salt = options.string();
  const rounds = options.uint32();
  if (rounds > MAX_ROUNDS) absurdCost(`over ${MAX_ROUNDS} bcrypt rounds`, COMMANDS);
  if (!isWhole || kdf.toString() !== 'bcrypt') wrongPassphrase(COMMANDS);

  const derived = deriveKey(passphrase, salt, rounds, keyLength + ivLength);
  const decipher = createDecipheriv(algorithm, derived.subarray(0, keyLength), derived.subarray(keyLength));
  decipher.setAutoPadding(false);
  return Buffer.concat([decipher.update(privateSection), decipher.final()]);
}

/** A section starts with one random number written twice, which is how a wrong passphrase shows. */
function hasCheckNumbers(section: Buffer): boolean {
  return section.length >= 8 && section.readUInt32BE(0) === section.readUInt32BE(4);
}

function readPrivateSection(section: Buffer): Material {
  const fields = new FieldReader(section.subarray(8));
  if (fields.name() !== 'ssh-rsa') damaged();
  const n = fields.mpint();
  const e = fields.mpint();
  const d = fields.mpint();
  // iqmp, which is worked out again with the other CRT values.
  fields.string();
  const p = fields.mpint();
  const q = fields.mpint();
  // The comment. A file that lacks it was cut short.
  fields.string();
  return { ...EMPTY, n, e, d, p, q };
}

export function decodeSshPrivate(bytes: Buffer, passphrase: Passphrase): Material {
  const envelope = readEnvelope(bytes);
  const isEncrypted = envelope.cipher !== 'none';
  if (!isEncrypted && (!envelope.isWhole || envelope.kdf.toString() !== 'none')) damaged();
  const section = isEncrypted ? decrypt(envelope, passphrase) : envelope.privateSection;
  if (!hasCheckNumbers(section)) return isEncrypted ? wrongPassphrase(COMMANDS) : damaged();
  const key = readPrivateSection(section);
  if (key.n !== envelope.publicKey.n || key.e !== envelope.publicKey.e) damaged();
  return key;
}

function stringField(bytes: Uint8Array): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

/** An mpint is signed, so a number whose top bit is set gets a zero byte in front. */
function mpintField(value: bigint): Buffer {
  const bytes = toBytes(value);
  return stringField((bytes[0] ?? 0) >= 0x80 ? toBytes(value, bytes.length + 1) : bytes);
}

/** A line for authorized_keys. */
export function encodeSshPublic(material: Material): string {
  const { n, e } = modulusOf(material);
  const blob = Buffer.concat([stringField(Buffer.from('ssh-rsa')), mpintField(e), mpintField(n)]);
  return `ssh-rsa ${blob.toString('base64')}`;
}
