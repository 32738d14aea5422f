// Which schemes a key and the server allow. It looks at the arguments that a worker would get, so no route gets round it.
import * as core from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import { type Algorithm, ENCRYPTION_ALGORITHMS, SIGNATURE_ALGORITHMS } from '../../proto/algorithms.js';
import { nameOf } from '../keys/policy.js';
import { forbid } from '../keys/server-policy.js';
import type { KeyRecord } from '../model/key-records.js';
import type { Arguments } from '../pool/protocol.js';
import { hasStandardSalt, isEncryption } from './algorithms.js';
import type { Needs } from './kinds.js';

const WEAK_HASHES: readonly number[] = [core.NID_md5, core.NID_sha1, core.NID_md5_sha1];

function isSignatureOf(algorithm: Algorithm, args: Arguments): boolean {
  const scheme = SIGNATURE_ALGORITHMS.get(algorithm);
  const { kind, hash, mgf1Hash, saltLength } = args;
  if (scheme?.hash !== hash) return false;
  if (!scheme.pss) return kind === 'sign' || kind === 'verify';
  if (mgf1Hash !== 0 && mgf1Hash !== hash) return false;
  // Most verifiers leave the salt's length open, which lets nobody make a signature.
  if (kind === 'verifyPss') return hasStandardSalt(args) || saltLength === core.RSA_PSS_SALTLEN_AUTO;
  return kind === 'signPss' && hasStandardSalt(args);
}

function isEncryptionOf(algorithm: Algorithm, { padding, hash, mgf1Hash }: Arguments): boolean {
  const scheme = ENCRYPTION_ALGORITHMS.get(algorithm);
  if (scheme?.padding !== padding) return false;
  if (padding === core.RSA_PKCS1_PADDING) return true;
  return (hash || core.NID_sha1) === scheme.hash && (mgf1Hash === 0 || mgf1Hash === scheme.hash);
}

/** Refuses a scheme that is not among the key's `algorithms`. The raw operations are among nobody's. */
export function checkAlgorithm(key: KeyRecord, args: Arguments): void {
  const { algorithms } = key;
  if (!algorithms) return;
  const isOf = isEncryption(args.kind) ? isEncryptionOf : isSignatureOf;
  if (algorithms.some((algorithm) => isOf(algorithm, args))) return;
  const isPss = args.kind.endsWith('Pss') && algorithms.some((algorithm) => algorithm.startsWith('PS'));
  const hint = isPss ? ', where MGF1 has the same hash and the salt is as long as the digest' : '';
  throw rsaError('RSAD_R_ALGORITHM_NOT_ALLOWED', `${nameOf(key)} runs only ${algorithms.join(', ')}${hint}`);
}

/** For --forbid-weak-hashes. A raw operation can sign any hash, and blinding hides which from the server. */
export function refuseWeakHash({ kind, hash }: Arguments, { usage }: Needs): void {
  if (usage === 'raw') forbid('forbidWeakHashes', 'no raw private operation runs, since it could sign any hash');
  if (!isEncryption(kind) && WEAK_HASHES.includes(hash))
    forbid('forbidWeakHashes', 'no signature with MD5 or SHA-1 is made or verified');
}
