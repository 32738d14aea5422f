// Certificate requests (PKCS #10, RFC 2986).
import { Boolean as Asn1Boolean } from 'asn1js';
import { NID_sha256 } from '../../core/index.js';
import { der, digestOf, encodeSpki, invalid, pssAlgorithm, signatureHash, writePem } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import { decodeMaterial } from '../model/key-records.js';
import type { LoadedKey } from '../model/loaded-key.js';
import type { Document, DocumentRequest } from './attempt.js';
import { argumentsOf } from './kinds.js';
import { encodeAltNames, encodeSubject } from './x509-names.js';

const SHA256_WITH_RSA = '1.2.840.113549.1.1.11';
const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';
const SUBJECT_ALT_NAME = '2.5.29.17';

function buildCsr({ subject, altNames }: ReceivedRequest<'CreateCsr'>, { snapshot }: LoadedKey): Document {
  const name = encodeSubject(subject);
  const anonymous = der.children(name).length === 0;
  if (anonymous && altNames.length === 0)
    invalid('the subject', 'given, such as /CN=example.com, unless there are alternative names');
  // With no subject the extension is critical (RFC 5280, 4.2.1.6).
  const critical = anonymous ? [new Asn1Boolean({ value: true })] : [];
  const extension = der.sequence(
    der.oid(SUBJECT_ALT_NAME),
    ...critical,
    der.octets(der.encode(encodeAltNames(altNames))),
  );
  const attributes =
    altNames.length > 0 ? [der.sequence(der.oid(EXTENSION_REQUEST), der.set(der.sequence(extension)))] : [];

  const material = decodeMaterial(snapshot.secret);
  const info = der.sequence(der.integer(0), name, der.parse(encodeSpki(material)), der.tagged(0, ...attributes));
  const { pssOnly } = material;
  const hash = signatureHash(pssOnly?.md || NID_sha256);
  const pss = pssOnly && {
    md: hash.nid,
    mgf1Md: pssOnly.mgf1Md || hash.nid,
    minSaltLength: Math.max(pssOnly.minSaltLength, hash.size),
  };
  const request = {
    hash: hash.nid,
    digest: digestOf(hash, der.encode(info)),
    mgf1Hash: pss?.mgf1Md,
    saltLength: pss?.minSaltLength,
  };
  const algorithm = pss ? pssAlgorithm(pss) : der.sequence(der.oid(SHA256_WITH_RSA), der.nothing());
  return {
    args: argumentsOf(pss ? 'signPss' : 'sign', request),
    bytes: der.encode(info).length,
    finish: (signature) =>
      writePem('CERTIFICATE REQUEST', der.encode(der.sequence(info, algorithm, der.bits(signature)))).toString(),
  };
}

/** What the executor runs to make a certificate request. */
export function csrRequest(request: ReceivedRequest<'CreateCsr'>): DocumentRequest {
  return { ref: request.key, action: 'CreateCsr', build: (key) => buildCsr(request, key) };
}
