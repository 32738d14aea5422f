import { createHash } from 'node:crypto';
import { fail } from '../errors/error-queue.js';
import { asInt } from './arguments.js';
import * as c from './constants.js';

export interface Hash {
  readonly nid: number;
  /** The name that node:crypto and the openssl command know it by. */
  readonly name: string;
  readonly size: number;
  /** The content bytes of its object identifier. */
  readonly oid: Buffer;
  /** The DER of a DigestInfo, up to the digest itself (RFC 8017, 9.2, note 1). */
  readonly prefix: Buffer;
}

function entry(nid: number, name: string, size: number, oidHex: string | null): Hash {
  const oid = Buffer.from(oidHex ?? '', 'hex');
  if (oidHex === null) return { nid, name, size, oid, prefix: oid };
  const algorithm = [0x30, oid.length + 4, 0x06, oid.length, ...oid, 0x05, 0x00];
  return { nid, name, size, oid, prefix: Buffer.from([0x30, algorithm.length + 2 + size, ...algorithm, 0x04, size]) };
}

/** 2.16.840.1.101.3.4.2 */
const NIST = '6086480165030402';

export const HASHES: readonly Hash[] = [
  entry(c.NID_md5, 'md5', 16, '2a864886f70d0205'),
  entry(c.NID_sha1, 'sha1', 20, '2b0e03021a'),
  // TLS 1.0 and 1.1 sign this pair of digests with no DigestInfo.
  entry(c.NID_md5_sha1, 'md5-sha1', 36, null),
  entry(c.NID_ripemd160, 'ripemd160', 20, '2b24030201'),
  entry(c.NID_sha224, 'sha224', 28, `${NIST}04`),
  entry(c.NID_sha256, 'sha256', 32, `${NIST}01`),
  entry(c.NID_sha384, 'sha384', 48, `${NIST}02`),
  entry(c.NID_sha512, 'sha512', 64, `${NIST}03`),
  entry(c.NID_sha512_224, 'sha512-224', 28, `${NIST}05`),
  entry(c.NID_sha512_256, 'sha512-256', 32, `${NIST}06`),
  entry(c.NID_sha3_224, 'sha3-224', 28, `${NIST}07`),
  entry(c.NID_sha3_256, 'sha3-256', 32, `${NIST}08`),
  entry(c.NID_sha3_384, 'sha3-384', 48, `${NIST}09`),
  entry(c.NID_sha3_512, 'sha3-512', 64, `${NIST}0a`),
];

const byNid = new Map(HASHES.map((hash) => [hash.nid, hash]));

/** The hash of a v1.5 signature, with libcrypto's two reasons for not knowing it. */
export function signatureHash(nid: number): Hash {
  if (asInt(nid, 'type') === 0) fail('RSA_R_UNKNOWN_ALGORITHM_TYPE', 'no hash was given');
  return byNid.get(nid) ?? fail('RSA_R_THE_ASN1_OBJECT_IDENTIFIER_IS_NOT_KNOWN_FOR_THIS_MD', `NID ${nid}`);
}

/** A hash for PSS, OAEP or MGF1. */
export function paddingHash(nid: number, name: string): Hash {
  return byNid.get(asInt(nid, name)) ?? fail('RSA_R_UNKNOWN_DIGEST', `${name} is NID ${nid}`);
}

/** libcrypto signs a digest of any length behind a DigestInfo that states another; no verifier should accept that. */
export function checkDigest(hash: Hash, digest: Uint8Array): void {
  if (digest.length === hash.size) return;
  const code = hash.nid === c.NID_md5_sha1 ? 'RSA_R_INVALID_MESSAGE_LENGTH' : 'RSA_R_INVALID_DIGEST_LENGTH';
  fail(code, `a ${hash.name} digest is ${hash.size} bytes, not ${digest.length}`);
}

export function digestOf(hash: Hash, ...parts: Uint8Array[]): Buffer {
  const state = createHash(hash.name);
  for (const part of parts) state.update(part);
  return state.digest();
}
