// Certificate requests (PKCS #10, RFC 2986) and self-signed certificates (RFC 5280). A worker encodes the names, and
// this joins them to the key.
import { randomBytes } from 'node:crypto';
import * as asn1 from 'asn1js';
import { NID_sha256, NID_sha384, NID_sha512 } from '../../core/index.js';
import {
  der,
  digestOf,
  encodeSpki,
  type Hash,
  type Material,
  pssAlgorithm,
  signatureHash,
  writePem,
} from '../../core/internal.js';
import { SIGNATURE_ALGORITHMS } from '../../proto/algorithms.js';
import type { ReceivedRequest } from '../../proto/index.js';
import { decodeMaterial } from '../model/key-records.js';
import type { KeyRef, LoadedKey } from '../model/loaded-key.js';
import type { Requester } from '../model/principals.js';
import type { Pool } from '../pool/pool.js';
import type { CertificateContent } from '../pool/protocol.js';
import { algorithmIn } from './algorithms.js';
import type { Document, DocumentRequest } from './attempt.js';
import { argumentsOf, type Needs, SIGN } from './kinds.js';

const NEEDS: Needs = { ...SIGN, version: 'certificate' };
/** By hash, the identifier of PKCS #1 v1.5 with it. */
const WITH_RSA: Record<number, string> = {
  [NID_sha256]: '1.2.840.113549.1.1.11',
  [NID_sha384]: '1.2.840.113549.1.1.12',
  [NID_sha512]: '1.2.840.113549.1.1.13',
};
const SUBJECT_KEY_IDENTIFIER = '2.5.29.14';
const TAGS = { sequence: 0x30, version: 0xa0, extensions: 0xa3 };
const YEAR_SECONDS = 365 * 86_400;
/** A verifier whose clock is a little behind must not find a new certificate to be from the future. */
const BACKDATING_MS = 60_000;

/** How a document is signed. `pss` is null for PKCS #1 v1.5. */
interface Scheme {
  hash: Hash;
  pss: { md: number; mgf1Md: number; minSaltLength: number } | null;
}

/** The members of the part that is signed, given the key's SubjectPublicKeyInfo and the scheme's identifier. */
type Members = (key: LoadedKey, publicKey: Buffer, algorithm: Buffer) => Uint8Array[];

/** Joins members that are already DER. The library would have to parse them again, so it writes them as plain octets. */
function joined(tag: number, ...members: Uint8Array[]): Buffer {
  const bytes = der.encode(new asn1.OctetString({ valueHex: Buffer.concat(members) }));
  bytes[0] = tag;
  return bytes;
}

/** The algorithm that is asked for, or else the key's first. A key of type RSA-PSS keeps within its own limits. */
function schemeOf(asked: string, { record }: LoadedKey, { pssOnly }: Material): Scheme {
  const name = asked || record.algorithms?.find((algorithm) => SIGNATURE_ALGORITHMS.has(algorithm));
  const named = name ? algorithmIn(SIGNATURE_ALGORITHMS, name) : null;
  const hash = signatureHash(named?.hash ?? (pssOnly?.md || NID_sha256));
  if (named) return { hash, pss: named.pss ? { md: hash.nid, mgf1Md: hash.nid, minSaltLength: hash.size } : null };
  if (!pssOnly) return { hash, pss: null };
  const minSaltLength = Math.max(pssOnly.minSaltLength, hash.size);
  return { hash, pss: { md: hash.nid, mgf1Md: pssOnly.mgf1Md || hash.nid, minSaltLength } };
}

function identifierOf({ hash, pss }: Scheme): Buffer {
  if (pss) return der.encode(pssAlgorithm(pss));
  const identifier = new asn1.ObjectIdentifier({ value: WITH_RSA[hash.nid] });
  return der.encode(new asn1.Sequence({ value: [identifier, new asn1.Null()] }));
}

function build(label: string, asked: string, key: LoadedKey, members: Members): Document {
  const material = decodeMaterial(key.snapshot.secret);
  const { hash, pss } = schemeOf(asked, key, material);
  const algorithm = identifierOf({ hash, pss });
  const signed = joined(TAGS.sequence, ...members(key, encodeSpki(material), algorithm));
  const digest = digestOf(hash, signed);
  const signing = { hash: hash.nid, digest, mgf1Hash: pss?.mgf1Md, saltLength: pss?.minSaltLength };
  return {
    args: argumentsOf(pss ? 'signPss' : 'sign', signing),
    bytes: signed.length,
    finish(signature) {
      const bits = der.encode(new asn1.BitString({ valueHex: signature }));
      return writePem(label, joined(TAGS.sequence, signed, algorithm, bits)).toString();
    },
  };
}

/** If `members` fails, that shows only when the document is built, so that the executor checks the grant and records it. */
async function requestFor(
  { action, label }: { action: string; label: string },
  { key: ref, algorithm }: { key: KeyRef | null; algorithm: string },
  members: Promise<Members>,
): Promise<DocumentRequest> {
  const [settled] = await Promise.allSettled([members]);
  return {
    ref,
    action,
    needs: NEEDS,
    build(key) {
      if (settled.status === 'rejected') throw settled.reason;
      return build(label, algorithm, key, settled.value);
    },
  };
}

function contentOf({ subject, altNames, keyUsages, extendedKeyUsages }: CertificateContent): CertificateContent {
  return { subject, altNames, keyUsages, extendedKeyUsages };
}

async function csrMembers(pool: Pool, caller: Requester, request: CertificateContent): Promise<Members> {
  const { subject, attributes } = await pool.run(caller, 'requestParts', contentOf(request));
  return (_key, publicKey) => [der.encode(der.integer(0)), subject, publicKey, attributes];
}

/** Any value that is unique to the key will do (RFC 5280, 4.2.1.2). */
function keyIdentifierOf({ info }: LoadedKey): Buffer {
  const identifier = new asn1.OctetString({ valueHex: Buffer.from(info.fingerprint, 'hex').subarray(0, 20) });
  const value = new asn1.OctetString({ valueHex: der.encode(identifier) });
  return der.encode(
    new asn1.Sequence({ value: [new asn1.ObjectIdentifier({ value: SUBJECT_KEY_IDENTIFIER }), value] }),
  );
}

async function certificateMembers(
  pool: Pool,
  caller: Requester,
  request: ReceivedRequest<'SelfSign'>,
): Promise<Members> {
  const now = Math.floor(Date.now() / 1000) * 1000;
  const times = { notBefore: now - BACKDATING_MS, notAfter: now + (request.validSeconds || YEAR_SECONDS) * 1000 };
  const { subject, validity, extensions } = await pool.run(caller, 'certificateParts', {
    ...contentOf(request),
    ...times,
  });
  return (key, publicKey, algorithm) => [
    // The number 2 stands for version 3.
    joined(TAGS.version, der.encode(der.integer(2))),
    der.encode(der.integer(BigInt(`0x1${randomBytes(16).toString('hex')}`))),
    algorithm,
    subject,
    validity,
    subject,
    publicKey,
    joined(TAGS.extensions, joined(TAGS.sequence, ...extensions, keyIdentifierOf(key))),
  ];
}

/** What the executor runs to make a certificate request. */
export function csrRequest(
  pool: Pool,
  caller: Requester,
  request: ReceivedRequest<'CreateCsr'>,
): Promise<DocumentRequest> {
  return requestFor({ action: 'CreateCsr', label: 'CERTIFICATE REQUEST' }, request, csrMembers(pool, caller, request));
}

/** What the executor runs to make a self-signed certificate. */
export function selfSignRequest(
  pool: Pool,
  caller: Requester,
  request: ReceivedRequest<'SelfSign'>,
): Promise<DocumentRequest> {
  return requestFor({ action: 'SelfSign', label: 'CERTIFICATE' }, request, certificateMembers(pool, caller, request));
}
