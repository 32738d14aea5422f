// The wrappers that name a key's algorithm: SubjectPublicKeyInfo (RFC 5280) and PrivateKeyInfo (PKCS #8, RFC 5958).
import { createHash } from 'node:crypto';
import { fail } from '../errors/error-queue.js';
import { completeKey } from '../key/complete-key.js';
import type { Material, PssOnly } from '../key/material.js';
import { modulusOf } from '../key/modulus.js';
import { NID_sha1 } from '../util/constants.js';
import { HASHES, paddingHash } from '../util/hashes.js';
import * as der from './asn1.js';
import { decodePkcs1Private, decodePkcs1Public, encodePkcs1Private, encodePkcs1Public } from './pkcs1.js';

const RSA_ENCRYPTION = '1.2.840.113549.1.1.1';
const MGF1 = '1.2.840.113549.1.1.8';
const RSASSA_PSS = '1.2.840.113549.1.1.10';
const DEFAULT_SALT_LENGTH = 20;

const OTHER_ALGORITHMS: Record<string, string> = {
  '1.2.840.10045.2.1': 'an elliptic-curve (EC) key',
  '1.2.840.10040.4.1': 'a DSA key',
  '1.3.101.110': 'an X25519 key',
  '1.3.101.112': 'an Ed25519 key',
  '1.3.101.113': 'an Ed448 key',
};

export function notRsa(what: string): never {
  fail('RSAD_R_NOT_AN_RSA_KEY', `this is ${what}`);
}

function hashAlgorithm(nid: number): der.Node {
  const { oid } = paddingHash(nid, 'md');
  return der.sequence(der.parse(Buffer.from([0x06, oid.length, ...oid])), der.nothing());
}

function nidOf(algorithm?: der.Node): number {
  const id = der.encode(der.children(algorithm)[0] ?? der.malformed('the DER')).subarray(2);
  const hash = HASHES.find(({ oid }) => oid.length > 0 && oid.equals(id));
  return hash?.nid ?? fail('RSA_R_UNKNOWN_DIGEST', 'the RSA-PSS key names a hash that is not supported');
}

/** RSASSA-PSS-params (RFC 8017, A.2.3). */
function decodePss(parameters?: der.Node): PssOnly {
  if (!der.isSequence(parameters)) return { md: 0, mgf1Md: 0, minSaltLength: 0 };
  const [hash, mask, salt, trailer] = [0, 1, 2, 3].map((tag) => {
    const field = der.children(parameters).find((node) => der.hasTag(node, tag));
    return field && der.children(field)[0];
  });
  if (mask && der.oidOf(der.children(mask)[0]) !== MGF1) der.malformed('the RSA-PSS parameters');
  if (salt && der.integerOf(salt) > 2048n) der.malformed('the RSA-PSS parameters');
  if (trailer && der.integerOf(trailer) !== 1n) der.malformed('the RSA-PSS parameters');
  return {
    md: hash ? nidOf(hash) : NID_sha1,
    mgf1Md: mask ? nidOf(der.children(mask)[1]) : NID_sha1,
    minSaltLength: salt ? Number(der.integerOf(salt)) : DEFAULT_SALT_LENGTH,
  };
}

export function pssAlgorithm({ md, mgf1Md, minSaltLength }: PssOnly): der.Node {
  if (!md) return der.sequence(der.oid(RSASSA_PSS));
  // DER leaves out a field that has its default.
  const fields: der.Node[] = [];
  if (md !== NID_sha1) fields.push(der.tagged(0, hashAlgorithm(md)));
  if (mgf1Md !== NID_sha1) fields.push(der.tagged(1, der.sequence(der.oid(MGF1), hashAlgorithm(mgf1Md))));
  if (minSaltLength !== DEFAULT_SALT_LENGTH) fields.push(der.tagged(2, der.integer(minSaltLength)));
  return der.sequence(der.oid(RSASSA_PSS), der.sequence(...fields));
}

function algorithmOf({ pssOnly }: Material): der.Node {
  return pssOnly ? pssAlgorithm(pssOnly) : der.sequence(der.oid(RSA_ENCRYPTION), der.nothing());
}

function unwrap(
  algorithm: der.Node | undefined,
  key: der.Node | undefined,
  decode: (node: der.Node) => Material,
): Material {
  const [id, parameters] = der.children(algorithm);
  const oid = der.oidOf(id);
  if (oid !== RSA_ENCRYPTION && oid !== RSASSA_PSS) notRsa(OTHER_ALGORITHMS[oid] ?? `a key of algorithm ${oid}`);
  const material = decode(der.parse(der.bytesOf(key)));
  return oid === RSASSA_PSS ? { ...material, pssOnly: decodePss(parameters) } : material;
}

export function decodeSpki(node?: der.Node): Material {
  const [algorithm, key] = der.children(node);
  return unwrap(algorithm, key, decodePkcs1Public);
}

export function decodePkcs8(node?: der.Node): Material {
  const [, algorithm, key] = der.children(node);
  return unwrap(algorithm, key, decodePkcs1Private);
}

export function encodeSpki(material: Material): Buffer {
  return der.encode(der.sequence(algorithmOf(material), der.bits(encodePkcs1Public(modulusOf(material)))));
}

export function encodePkcs8(material: Material): Buffer {
  const key = der.octets(encodePkcs1Private(completeKey(material)));
  return der.encode(der.sequence(der.integer(0), algorithmOf(material), key));
}

/** The SHA-256 of the SubjectPublicKeyInfo, in hexadecimal. */
export function fingerprint(material: Material): string {
  return createHash('sha256').update(encodeSpki(material)).digest('hex');
}
