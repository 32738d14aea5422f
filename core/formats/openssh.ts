// OpenSSH's key formats (its PROTOCOL.key, and RFC 4253, 6.6).
import { createRequire } from 'node:module';
import type * as Sshpk from 'sshpk';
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
import { writePem } from './pem.js';

export const OPENSSH_MAGIC = 'openssh-key-v1\0';
/** ssh-keygen writes 16 or 24, and cautious guides say 100. A round takes about 40 ms here. */
const MAX_ROUNDS = 256;
// ssh-keygen works in place, and only on a file that others cannot read.
const COMMANDS: Commands = {
  decrypt: "install -m 600 FILE converted && ssh-keygen -p -N '' -f converted",
  convert: 'install -m 600 FILE converted && ssh-keygen -p -a 24 -Z aes256-ctr -f converted',
};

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

/** A type or cipher name. After a damaged length it would hold key bytes, which no message may quote. */
function nameOf(bytes: Buffer): string {
  const name = bytes.toString('latin1');
  return /^[\w@.-]{1,64}$/.test(name) ? name : malformed('the OpenSSH key');
}

function numberOf(bytes: Buffer = malformed('the OpenSSH key')): bigint {
  if (bytes.length > MAX_BIGNUM_BITS / 8) {
    fail('RSA_R_MODULUS_TOO_LARGE', `a number in the key has ${bytes.length} bytes`);
  }
  return toBigInt(bytes);
}

export function decodeSshPublic(blob: Buffer): Material {
  const [type, rest] = readStrings(blob, 1) as [Buffer, Buffer];
  const name = nameOf(type);
  if (name !== 'ssh-rsa' && !name.startsWith('ssh-rsa-cert-')) notRsa(`an OpenSSH key of type ${quote(name)}`);
  // A certificate has a nonce before the numbers.
  const [e, n] = readStrings(rest, name === 'ssh-rsa' ? 2 : 3).slice(-3);
  return { ...EMPTY, n: numberOf(n), e: numberOf(e) };
}

export function decodeSshPrivate(bytes: Buffer, passphrase: Passphrase): Material {
  // The clear header says what the key is and what it costs, before sshpk spends anything on it.
  const [cipherName, , options, keys] = readStrings(bytes.subarray(OPENSSH_MAGIC.length), 3) as [
    Buffer,
    Buffer,
    Buffer,
    Buffer,
  ];
  const [publicBlob, privateBlob] = readStrings(keys.subarray(4), 2) as [Buffer, Buffer, Buffer];
  const { n, e } = decodeSshPublic(publicBlob);
  const cipher = nameOf(cipherName);
  const encrypted = cipher !== 'none';
  if (encrypted) {
    if (!/^(aes(128|192|256)-(ctr|cbc)|3des-cbc)$/.test(cipher)) unsupportedCipher(quote(cipher), COMMANDS);
    // On a partial block sshpk throws from a later tick, where nothing can catch it and the process ends.
    if (privateBlob.length % (cipher === '3des-cbc' ? 8 : 16) !== 0) malformed('the OpenSSH key');
    if (!passphrase?.length) missingPassphrase(COMMANDS);
  }
  if (options.length > 0) {
    const [, rounds] = readStrings(options, 1) as [Buffer, Buffer];
    if (rounds.length < 4) malformed('the OpenSSH key');
    if (rounds.readUInt32BE() > MAX_ROUNDS) absurdCost(`over ${MAX_ROUNDS} bcrypt rounds`, COMMANDS);
  }
  let parts: { name: string; data: Buffer }[];
  try {
    const pem = writePem('OPENSSH PRIVATE KEY', bytes);
    parts = sshpk().parsePrivateKey(pem, 'pem', { passphrase: passphrase ?? undefined }).parts;
  } catch {
    return encrypted ? wrongPassphrase(COMMANDS) : malformed('the OpenSSH key');
  }
  const at = (name: string): bigint => numberOf(parts.find((part) => part.name === name)?.data);
  if (at('n') !== n || at('e') !== e) malformed('the OpenSSH key');
  return { ...EMPTY, n, e, d: at('d'), p: at('p'), q: at('q') };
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
