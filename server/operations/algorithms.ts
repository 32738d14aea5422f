// A request's `algorithm` stands for its padding, hashes and salt.

import { RSA_PSS_SALTLEN_DIGEST, RsaError } from '../../core/index.js';
import { invalid, quote, signatureHash } from '../../core/internal.js';
import { ENCRYPTION_ALGORITHMS, SIGNATURE_ALGORITHMS, soleAlgorithm } from '../../proto/algorithms.js';
import type { KeyRecord } from '../model/key-records.js';
import type { KeyRef } from '../model/loaded-key.js';
import type { Arguments, OperationKind } from '../pool/protocol.js';
import type { PlainRequest } from './attempt.js';
import { type AnyRequest, argumentsOf, refusePadding } from './kinds.js';

const FIELDS = { padding: 'padding', hash: 'hash', mgf1Hash: 'mgf1_hash', saltLength: 'salt_length' } as const;

/** Throws an error that lists the names. */
export function algorithmIn<T>(table: ReadonlyMap<string, T>, name: string): T {
  return table.get(name) ?? invalid(`the algorithm ${quote(name)}`, `one of ${[...table.keys()].join(', ')}`);
}

/** Whether a PSS call's salt is as long as its digest, as JOSE has it. Its hash must be a known one. */
export function hasStandardSalt({ hash, saltLength }: Arguments): boolean {
  return saltLength === RSA_PSS_SALTLEN_DIGEST || saltLength === signatureHash(hash).size;
}

/** The other six operations are about signatures. */
export function isEncryption(kind: OperationKind): boolean {
  return kind === 'publicEncrypt' || kind === 'privateDecrypt';
}

function forSignature(given: Arguments, name: string): Arguments {
  const { pss, hash } = algorithmIn(SIGNATURE_ALGORITHMS, name);
  if (!pss && given.kind.endsWith('Pss')) invalid('the algorithm of a PSS call', 'PS256, PS384 or PS512');
  if (!pss) return { ...given, hash };
  const kind = given.kind.startsWith('sign') ? 'signPss' : 'verifyPss';
  const saltLength = given.saltLength === signatureHash(hash).size ? given.saltLength : RSA_PSS_SALTLEN_DIGEST;
  return { ...given, kind, hash, mgf1Hash: hash, saltLength };
}

function forEncryption(given: Arguments, name: string): Arguments {
  const { padding, hash } = algorithmIn(ENCRYPTION_ALGORITHMS, name);
  return { ...given, padding, hash, mgf1Hash: hash };
}

function withAlgorithm(given: Arguments, name: string): Arguments {
  const args = isEncryption(given.kind) ? forEncryption(given, name) : forSignature(given, name);
  for (const field of Object.keys(FIELDS) as (keyof typeof FIELDS)[]) {
    if (given[field] !== 0 && given[field] !== args[field]) invalid(FIELDS[field], `left out, or agree with ${name}`);
  }
  return args;
}

/** For a call that names no scheme: the same call with the key's one algorithm for its purpose, if it has just one. */
export function withKeysAlgorithm(given: Arguments, key: KeyRecord): Arguments {
  const purpose = isEncryption(given.kind) ? 'encryption' : 'signature';
  const name = soleAlgorithm(key.algorithms, purpose);
  if (name) return withAlgorithm(given, name);
  if (purpose === 'encryption') refusePadding(given);
  return given;
}

/** What the executor runs for one of the eight operations. It never throws, so a bad one in a batch fails alone. */
export function plainRequest(kind: OperationKind, request: AnyRequest & { key: KeyRef | null }): PlainRequest {
  const args = argumentsOf(kind, request);
  if (!request.algorithm) return { ref: request.key, args };
  try {
    return { ref: request.key, args: withAlgorithm(args, request.algorithm) };
  } catch (error) {
    if (!(error instanceof RsaError)) throw error;
    return { ref: request.key, args, problem: error };
  }
}
