// The JOSE names of RSA's schemes (RFC 7518, 3.3, 3.5, 4.2 and 4.3), in the proto's terms.
import { Hash, Padding } from './generated/messages.js';

/** A way to sign. PSS uses its hash for MGF1 too, and a salt as long as the digest. */
export interface SignatureAlgorithm {
  readonly pss: boolean;
  readonly hash: number;
}

/** A way to encrypt. OAEP uses its hash for MGF1 too. */
export interface EncryptionAlgorithm {
  readonly padding: number;
  /** 0 for PKCS #1 v1.5. */
  readonly hash: number;
}

export const SIGNATURE_ALGORITHMS: ReadonlyMap<string, SignatureAlgorithm> = new Map([
  ['RS256', { pss: false, hash: Hash.HASH_SHA256 }],
  ['RS384', { pss: false, hash: Hash.HASH_SHA384 }],
  ['RS512', { pss: false, hash: Hash.HASH_SHA512 }],
  ['PS256', { pss: true, hash: Hash.HASH_SHA256 }],
  ['PS384', { pss: true, hash: Hash.HASH_SHA384 }],
  ['PS512', { pss: true, hash: Hash.HASH_SHA512 }],
]);

export const ENCRYPTION_ALGORITHMS: ReadonlyMap<string, EncryptionAlgorithm> = new Map([
  ['RSA-OAEP', { padding: Padding.PADDING_OAEP, hash: Hash.HASH_SHA1 }],
  ['RSA-OAEP-256', { padding: Padding.PADDING_OAEP, hash: Hash.HASH_SHA256 }],
  ['RSA-OAEP-384', { padding: Padding.PADDING_OAEP, hash: Hash.HASH_SHA384 }],
  ['RSA-OAEP-512', { padding: Padding.PADDING_OAEP, hash: Hash.HASH_SHA512 }],
  ['RSA1_5', { padding: Padding.PADDING_PKCS1, hash: Hash.HASH_UNSPECIFIED }],
]);

/** A scheme, by its JOSE name. RS is PKCS #1 v1.5 signing, PS is PSS, and RSA1_5 is PKCS #1 v1.5 encryption. */
export type Algorithm =
  `${'RS' | 'PS'}${256 | 384 | 512}` | 'RSA-OAEP' | 'RSA-OAEP-256' | 'RSA-OAEP-384' | 'RSA-OAEP-512' | 'RSA1_5';

/** All of them, in the order in which a key lists its own. */
export const ALGORITHMS = [...SIGNATURE_ALGORITHMS.keys(), ...ENCRYPTION_ALGORITHMS.keys()] as readonly Algorithm[];

/** The algorithm of a call that names none: the only one that a key's list has for the purpose, if there is just one. */
export function soleAlgorithm(
  algorithms: readonly Algorithm[] | null | undefined,
  purpose: 'signature' | 'encryption',
): Algorithm | undefined {
  const table = purpose === 'signature' ? SIGNATURE_ALGORITHMS : ENCRYPTION_ALGORITHMS;
  const fitting = algorithms?.filter((algorithm) => table.has(algorithm));
  return fitting?.length === 1 ? fitting[0] : undefined;
}
