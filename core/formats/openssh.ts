// OpenSSH's key formats (its PROTOCOL.key, and RFC 4253, 6.6).
import { createRequire } from 'node:module';
import type * as Sshpk from 'sshpk';
import { asBignum } from '../arguments.js';
import { toBigInt, toBytes } from '../bignum.js';
import { quote } from '../errors.js';
import { EMPTY, type Material } from '../material.js';
import { modulusOf } from '../modulus.js';
import { malformed } from './asn1.js';
import { notRsa } from './key-info.js';
import { absurdCost, missingPassphrase, type Passphrase, unsupportedCipher, wrongPassphrase } from './passphrase.js';
import { writePem } from './pem.js';

export const OPENSSH_MAGIC = 'openssh-key-v1\0';
/** ssh-keygen writes 16 or 24, and cautious guides say 100. A round takes about 40 ms here. */
const MAX_ROUNDS = 256;
const CONVERT = 'ssh-keygen -p -a 24 -Z aes256-ctr -f FILE';

/** Loaded on first use: every worker loads this library, and few ever see an OpenSSH key. */
function sshpk(): typeof Sshpk {
  return createRequire(import.meta.url)('sshpk');
}

/** The first `count` length-prefixed strings, and what follows them. */
function readStrings(bytes: Buffer, count: number): [...strings: Buffer[], rest: Buffer] {
  if (count === 0) return [bytes];
  const end = bytes.length < 4 ? Number.POSITIVE_INFINITY : 4 + bytes.readUInt32BE();
  if (end > bytes.length) malformed('the OpenSSH key');
  return [bytes.subarray(4, end), ...readStrings(bytes.subarray(end), count - 1)];
}

export function decodeSshPublic(blob: Buffer): Material {
  const [type, rest] = readStrings(blob, 1) as [Buffer, Buffer];
  const name = type.toString('latin1', 0, 40);
  if (name !== 'ssh-rsa') notRsa(`an OpenSSH key of type ${quote(name)}`);
  const [e, n] = readStrings(rest, 2) as [Buffer, Buffer, Buffer];
  return { ...EMPTY, n: asBignum(toBigInt(n), 'n'), e: asBignum(toBigInt(e), 'e') };
}

export function decodeSshPrivate(bytes: Buffer, passphrase: Passphrase): Material {
  // The clear header says what the key is and what it costs, before sshpk spends anything on it.
  const [cipherName, , options, keys] = readStrings(bytes.subarray(OPENSSH_MAGIC.length), 3) as [
    Buffer,
    Buffer,
    Buffer,
    Buffer,
  ];
  const [publicBlob] = readStrings(keys.subarray(4), 2);
  const { n } = decodeSshPublic(publicBlob);
  const cipher = cipherName.toString('latin1', 0, 40);
  const encrypted = cipher !== 'none';
  if (encrypted) {
    if (!/^(aes(128|192|256)-(ctr|cbc)|3des-cbc)$/.test(cipher)) unsupportedCipher(quote(cipher), CONVERT);
    if (passphrase === null) missingPassphrase();
  }
  if (options.length > 0) {
    const [, rounds] = readStrings(options, 1) as [Buffer, Buffer];
    if (rounds.length < 4 || rounds.readUInt32BE() > MAX_ROUNDS)
      absurdCost(`over ${MAX_ROUNDS} bcrypt rounds`, CONVERT);
  }
  let parts: { name: string; data: Buffer }[];
  try {
    const pem = writePem('OPENSSH PRIVATE KEY', bytes);
    parts = sshpk().parsePrivateKey(pem, 'pem', { passphrase: passphrase ?? undefined }).parts;
  } catch {
    return encrypted ? wrongPassphrase() : malformed('the OpenSSH key');
  }
  const at = (name: string): bigint =>
    asBignum(toBigInt(parts.find((part) => part.name === name)?.data ?? malformed('the OpenSSH key')), name);
  if (at('n') !== n) malformed('the OpenSSH key');
  return { ...EMPTY, n, e: at('e'), d: at('d'), p: at('p'), q: at('q') };
}

/** A line for authorized_keys. */
export function encodeSshPublic(material: Material): string {
  const { n, e } = modulusOf(material);
  const parts: Sshpk.KeyPart[] = [
    { name: 'e', data: toBytes(e) },
    { name: 'n', data: toBytes(n) },
  ];
  return new (sshpk().Key)({ type: 'rsa', parts }).toString('ssh').trimEnd();
}
