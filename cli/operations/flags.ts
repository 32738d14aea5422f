// The flags that choose a scheme: --alg, or its parts one by one.

import { type Command, InvalidArgumentError, Option } from 'commander';
import type { RsadClient } from '../../client/index.js';
import { constants as c, HASHES, type Hash, signatureHash } from '../../core/internal.js';
import { ENCRYPTION_ALGORITHMS, SIGNATURE_ALGORITHMS, soleAlgorithm } from '../../proto/algorithms.js';
import { exactText } from '../arguments.js';
import { CliError } from '../exit-codes.js';

interface SchemeFlags {
  alg?: string;
  hash?: Hash;
  mgf1Hash?: Hash;
}

/** The flags that `addSignatureFlags` adds. */
export interface SignatureFlags extends SchemeFlags {
  pss?: boolean;
  saltLength?: number;
  digest?: Buffer;
}

/** The flags that `addCipherFlags` adds. */
export interface CipherFlags extends SchemeFlags {
  padding?: 'oaep' | 'pkcs1';
  oaepLabel?: string;
  envelope?: boolean;
}

/** How to sign or verify. `pss` is null for PKCS #1 v1.5. */
export interface SignatureScheme {
  hash: Hash;
  pss: { mgf1Hash: Hash; saltLength: number } | null;
}

/** The last two arguments of RSA_public_encrypt and RSA_private_decrypt. */
export interface CipherScheme {
  padding: number;
  oaep?: { md: number; mgf1Md?: number; label?: Buffer };
}

const SHA256 = signatureHash(c.NID_sha256);

const SCHEME_PARTS = ['hash', 'mgf1Hash', 'pss', 'saltLength', 'padding'];

const SALT_LENGTHS: Record<string, number> = {
  digest: c.RSA_PSS_SALTLEN_DIGEST,
  auto: c.RSA_PSS_SALTLEN_AUTO,
  max: c.RSA_PSS_SALTLEN_MAX,
};

/** Parses a flag's value. */
export function hashNamed(text: string): Hash {
  const squash = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');
  const hash = HASHES.find(({ name }) => squash(name) === squash(text));
  if (!hash) throw new InvalidArgumentError(`It must be one of ${HASHES.map(({ name }) => name).join(', ')}.`);
  return hash;
}

function saltLength(text: string): number {
  if (/^\d{1,4}$/.test(text)) return Number(text);
  if (!Object.hasOwn(SALT_LENGTHS, text))
    throw new InvalidArgumentError('It must be a number of bytes, digest, max or auto.');
  return SALT_LENGTHS[text] as number;
}

function hexDigest(text: string): Buffer {
  if (!/^([\da-f]{2})+$/i.test(text.trim()))
    throw new InvalidArgumentError('It must be hexadecimal, two digits for each byte, with no file name after it.');
  return Buffer.from(text.trim(), 'hex');
}

function addSchemeFlags(command: Command, algorithms: ReadonlyMap<string, unknown>, hashPurpose: string): Command {
  return command
    .addOption(
      new Option('--alg <name>', "the whole scheme, by its JOSE name (default: the key's, if it has just one)")
        .choices([...algorithms.keys()])
        .conflicts(SCHEME_PARTS),
    )
    .option('--hash <name>', `${hashPurpose} (default: sha256)`, hashNamed)
    .option('--mgf1-hash <name>', "MGF1's hash (default: the same)", hashNamed);
}

/** For `sign` and `verify`. */
export function addSignatureFlags(command: Command, defaultSalt: string): Command {
  return addSchemeFlags(command, SIGNATURE_ALGORITHMS, 'the hash of the file')
    .option('--pss', 'RSASSA-PSS, not PKCS #1 v1.5')
    .option('--salt-length <n>', `for PSS: bytes, digest, max or auto (default: ${defaultSalt})`, saltLength)
    .option('--digest <hex>', "the file's digest, in place of the file", hexDigest);
}

/** For `encrypt` and `decrypt`. */
export function addCipherFlags(command: Command, envelopeHelp: string): Command {
  return addSchemeFlags(command, ENCRYPTION_ALGORITHMS, "OAEP's hash")
    .addOption(new Option('--padding <name>', 'the padding (default: oaep)').choices(['oaep', 'pkcs1']))
    .option('--oaep-label <text>', "OAEP's label", exactText)
    .option('--envelope', envelopeHelp);
}

/** The same flags, with --alg set to the key's only algorithm if they choose no scheme. */
export async function withKeysAlgorithm<T extends SignatureFlags | CipherFlags>(
  client: RsadClient,
  key: string,
  flags: T,
  purpose: 'signature' | 'encryption',
): Promise<T> {
  if (['alg', ...SCHEME_PARTS].some((name) => name in flags)) return flags;
  return { ...flags, alg: soleAlgorithm((await client.getKey(key)).algorithms, purpose) };
}

/** Throws a `CliError` for flags that do not go together. */
export function signatureScheme(flags: SignatureFlags, defaultSalt: number): SignatureScheme {
  const named = SIGNATURE_ALGORITHMS.get(flags.alg ?? '');
  if (named) {
    const hash = signatureHash(named.hash);
    return { hash, pss: named.pss ? { mgf1Hash: hash, saltLength: c.RSA_PSS_SALTLEN_DIGEST } : null };
  }
  const { hash = SHA256, mgf1Hash, saltLength } = flags;
  if (flags.pss) return { hash, pss: { mgf1Hash: mgf1Hash ?? hash, saltLength: saltLength ?? defaultSalt } };
  if (saltLength !== undefined || mgf1Hash) throw new CliError('--salt-length and --mgf1-hash need --pss');
  return { hash, pss: null };
}

/** Throws a `CliError` for flags that do not go together. */
export function cipherScheme({ alg, padding, hash, mgf1Hash, oaepLabel }: CipherFlags): CipherScheme {
  const named = ENCRYPTION_ALGORITHMS.get(alg ?? '');
  const isOaep = named ? named.padding === c.RSA_PKCS1_OAEP_PADDING : padding !== 'pkcs1';
  if (isOaep) {
    const md = named?.hash ?? (hash ?? SHA256).nid;
    return {
      padding: c.RSA_PKCS1_OAEP_PADDING,
      oaep: { md, mgf1Md: mgf1Hash?.nid, label: Buffer.from(oaepLabel ?? '') },
    };
  }
  if (mgf1Hash || oaepLabel) throw new CliError('--mgf1-hash and --oaep-label need --padding oaep');
  if (hash) throw new CliError('--hash needs --padding oaep: PKCS #1 v1.5 encryption has no hash');
  return { padding: c.RSA_PKCS1_PADDING };
}
