// From transit's names for a way of signing to the arguments of an operation.
import * as core from '../../core/index.js';
import { invalid } from '../../core/internal.js';
import { SIGNATURE_ALGORITHMS } from '../../proto/algorithms.js';
import type { KeyRecord } from '../model/key-records.js';
import { chosen, type Fields } from './fields.js';

/** For "none": the input is signed as it is, with no DigestInfo. */
export const NO_HASH = 0;

const HASHES = new Map([
  ['sha1', core.NID_sha1],
  ['sha2-224', core.NID_sha224],
  ['sha2-256', core.NID_sha256],
  ['sha2-384', core.NID_sha384],
  ['sha2-512', core.NID_sha512],
  ['sha3-224', core.NID_sha3_224],
  ['sha3-256', core.NID_sha3_256],
  ['sha3-384', core.NID_sha3_384],
  ['sha3-512', core.NID_sha3_512],
  ['none', NO_HASH],
]);
const IS_PSS = new Map([
  ['pss', true],
  ['pkcs1v15', false],
]);
const ENCODINGS = new Map<string, 'base64' | 'base64url'>([
  ['asn1', 'base64'],
  ['jws', 'base64url'],
]);
/** The two numbers are Go's constants, so 0 does not mean no salt. */
const SALT_WORDS = new Map([
  ['auto', core.RSA_PSS_SALTLEN_AUTO],
  ['0', core.RSA_PSS_SALTLEN_AUTO],
  ['hash', core.RSA_PSS_SALTLEN_DIGEST],
  ['-1', core.RSA_PSS_SALTLEN_DIGEST],
]);
const VAULTS_DEFAULT = { pss: true, hash: core.NID_sha256 };

/** How to sign or verify. */
export interface Scheme {
  pss: boolean;
  hash: number;
  saltLength: number;
  prehashed: boolean;
  encoding: 'base64' | 'base64url';
  /** For signing. 0 is the primary. */
  version: number;
}

function saltLengthIn(fields: Fields): number | undefined {
  const word = fields.word('salt_length')?.toLowerCase();
  if (word === undefined) return undefined;
  const named = SALT_WORDS.get(word);
  return named ?? (/^[1-9]\d{0,4}$/.test(word) ? Number(word) : invalid('salt_length', 'auto, hash or a length'));
}

/** What a request or one of its items names. What an item leaves out is taken from `outer`. */
export function namedIn(fields: Fields, outer: Partial<Scheme> = {}): Partial<Scheme> {
  return {
    pss: fields.choice('signature_algorithm', IS_PSS) ?? outer.pss,
    hash: fields.choice('hash_algorithm', HASHES) ?? fields.choice('algorithm', HASHES) ?? outer.hash,
    saltLength: saltLengthIn(fields) ?? outer.saltLength,
    prehashed: fields.flag('prehashed') ?? outer.prehashed,
    encoding: fields.choice('marshaling_algorithm', ENCODINGS) ?? outer.encoding,
    version: fields.count('key_version') ?? outer.version,
  };
}

/** What a whole request names, in its body and as the end of its path. */
export function namedInRequest(fields: Fields, hashInPath: string | undefined): Partial<Scheme> {
  const named = namedIn(fields);
  // As in Vault, the path wins.
  if (hashInPath !== undefined) named.hash = chosen('the hash', hashInPath, HASHES);
  return named;
}

/** The only one of the key's algorithms that agrees with what was named. Otherwise Vault's default. */
function defaultFor(named: Partial<Scheme>, key: KeyRecord | undefined): Pick<Scheme, 'pss' | 'hash'> {
  if (!key?.algorithms) return VAULTS_DEFAULT;
  const fitting = key.algorithms
    .flatMap((algorithm) => SIGNATURE_ALGORITHMS.get(algorithm) ?? [])
    .filter(({ pss, hash }) => pss === (named.pss ?? pss) && hash === (named.hash ?? hash));
  return (fitting.length === 1 ? fitting[0] : undefined) ?? VAULTS_DEFAULT;
}

/** Fills in what was left out. What was named is never changed: a key that does not allow it refuses it. */
export function schemeOf(named: Partial<Scheme>, key: KeyRecord | undefined, purpose: 'sign' | 'verify'): Scheme {
  const fallback = defaultFor(named, key);
  // The PS algorithms have a salt as long as the digest, so a key that is limited to them cannot sign with "auto".
  const usualSalt = key?.algorithms && purpose === 'sign' ? core.RSA_PSS_SALTLEN_DIGEST : core.RSA_PSS_SALTLEN_AUTO;
  const scheme = {
    pss: named.pss ?? fallback.pss,
    hash: named.hash ?? fallback.hash,
    saltLength: named.saltLength ?? usualSalt,
    prehashed: named.prehashed ?? false,
    encoding: named.encoding ?? 'base64',
    version: named.version ?? 0,
  };
  if (scheme.hash === NO_HASH && (scheme.pss || !scheme.prehashed))
    invalid('the hash "none"', 'used with prehashed, and with the signature_algorithm pkcs1v15');
  return scheme;
}
