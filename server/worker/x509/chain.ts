// The job that reads a certificate chain and checks it against a key. Whether to trust its root is the verifier's affair.
import { hash, X509Certificate } from 'node:crypto';
import { decodeText, encodePublicJwk, fail, quote, readMaterial, readPem } from '../../../core/internal.js';
import type { Jobs } from '../../pool/protocol.js';

const MAX_CERTIFICATES = 10;
/** A JWKS lists up to a hundred chains. */
const MAX_CHAIN_BYTES = 24 * 1024;
const SEQUENCE_TAG = 0x30;
const LABELS = ['CERTIFICATE', 'X509 CERTIFICATE'];

function refuse(reason: string): never {
  fail('RSAD_R_BAD_CERTIFICATE', reason);
}

function subjectOf({ subject = '' }: X509Certificate): string {
  return quote(subject.replaceAll('\n', ', '));
}

function refuseBlock(label: string): never {
  if (label.includes('PRIVATE KEY')) refuse('the file holds a private key; give the certificates alone');
  if (label.includes('REQUEST'))
    refuse('the file is a certificate request; give the certificate that was issued for it');
  if (label === 'PKCS7') refuse('the file is PKCS #7; convert it with "openssl pkcs7 -print_certs"');
  refuse(`the file has a ${quote(label)} block, and may hold only certificates`);
}

function dersIn(data: Uint8Array): Buffer[] {
  const blocks = readPem(decodeText(data));
  if (blocks.length > 0) return blocks.map(({ label, bytes }) => (LABELS.includes(label) ? bytes : refuseBlock(label)));
  if (data[0] === SEQUENCE_TAG) return [Buffer.from(data)];
  refuse(data.length === 0 ? 'the file is empty' : 'the file is neither PEM nor DER');
}

function parse(der: Buffer, index: number): X509Certificate {
  let certificate: X509Certificate;
  try {
    certificate = new X509Certificate(der);
  } catch {
    refuse(`number ${index + 1} is damaged, or is no X.509 certificate. For PKCS #7, use "openssl pkcs7 -print_certs"`);
  }
  if (certificate.raw.length < der.length) refuse(`other data follows number ${index + 1}; give a chain as PEM`);
  return certificate;
}

/** By its numbers, since a certificate may state the same key as one for PSS alone. */
function isFor(certificate: X509Certificate, { n, e }: { n: string; e: string }): boolean {
  try {
    const own = encodePublicJwk(readMaterial(certificate.raw, null));
    return own.n === n && own.e === e;
  } catch {
    return false;
  }
}

function wasIssuedBy(certificate: X509Certificate, issuer: X509Certificate): boolean {
  try {
    return certificate.checkIssued(issuer) && certificate.verify(issuer.publicKey);
  } catch {
    return false;
  }
}

/** An expired chain is taken: the metric and its alert then say so. */
export function readChain({ data, ...key }: Jobs['readChain'][0]): Jobs['readChain'][1] {
  const ders = dersIn(data);
  if (ders.length > MAX_CERTIFICATES || ders.reduce((sum, der) => sum + der.length, 0) > MAX_CHAIN_BYTES)
    fail('RSAD_R_INPUT_TOO_LARGE', `a chain holds at most ${MAX_CERTIFICATES} certificates, of 24 KiB in all as DER`);
  const certificates = ders.map(parse);
  const first = certificates[0] as X509Certificate;
  const own = certificates.findIndex((certificate) => isFor(certificate, key));
  if (own < 0) refuse(`${subjectOf(first)} is for another public key than this version's`);
  if (own > 0) refuse(`the key's own certificate is number ${own + 1}; it must come first, and then each one's issuer`);
  certificates.forEach((certificate, index) => {
    const next = certificates[index + 1];
    if (next && !wasIssuedBy(certificate, next))
      refuse(`number ${index + 1}, ${subjectOf(certificate)}, was not issued by the next, ${subjectOf(next)}`);
  });
  const expiresAt = Math.min(...certificates.map(({ validTo }) => Date.parse(validTo)));
  if (Number.isNaN(expiresAt)) refuse('a date in it cannot be read');
  return {
    chain: ders.map((der) => der.toString('base64')),
    certificate: { fingerprint: hash('sha256', first.raw), expiresAt },
  };
}
