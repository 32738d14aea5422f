// Certificate requests (PKCS #10, RFC 2986). They are built on the main thread, so every part has a limit.
import { NID_sha256 } from '../../core/index.js';
import { der, digestOf, encodeSpki, invalid, pssAlgorithm, signatureHash, writePem } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import { decodeMaterial } from '../model/key-records.js';
import type { LoadedKey } from '../model/loaded-key.js';
import type { Document, DocumentRequest } from './attempt.js';
import { argumentsOf } from './kinds.js';
import { element, oid, sequence, setOf, TAG } from './x509/der.js';
import { encodeExtensions } from './x509/extensions.js';
import { encodeSubject } from './x509/subject.js';

const SHA256_WITH_RSA = sequence(oid('1.2.840.113549.1.1.11'), element(TAG.null));
const EXTENSION_REQUEST = oid('1.2.840.113549.1.9.14');
const VERSION_1 = element(TAG.integer, Buffer.from([0]));
const ATTRIBUTES_TAG = 0xa0;
const NO_UNUSED_BITS = Buffer.from([0]);

/** The part of a request that is signed. */
function requestInfo(request: ReceivedRequest<'CreateCsr'>, spki: Buffer): Buffer {
  const subject = encodeSubject(request.subject);
  if (!subject && request.altNames.length === 0) {
    invalid('the subject', 'given, such as /CN=example.com, unless there are alternative names');
  }
  const extensions = encodeExtensions(request, { hasSubject: subject !== null });
  const attributes = extensions.length > 0 ? [sequence(EXTENSION_REQUEST, setOf(sequence(...extensions)))] : [];
  return sequence(VERSION_1, subject ?? sequence(), spki, element(ATTRIBUTES_TAG, ...attributes));
}

function buildCsr(request: ReceivedRequest<'CreateCsr'>, { snapshot }: LoadedKey): Document {
  const material = decodeMaterial(snapshot.secret);
  const info = requestInfo(request, encodeSpki(material));

  // A key of type RSA-PSS signs with PSS, within its own limits. Any other signs with PKCS #1 v1.5 and SHA-256.
  const { pssOnly } = material;
  const hash = signatureHash(pssOnly?.md || NID_sha256);
  const pss = pssOnly && {
    md: hash.nid,
    mgf1Md: pssOnly.mgf1Md || hash.nid,
    minSaltLength: Math.max(pssOnly.minSaltLength, hash.size),
  };
  const algorithm = pss ? der.encode(pssAlgorithm(pss)) : SHA256_WITH_RSA;
  const signing = {
    hash: hash.nid,
    digest: digestOf(hash, info),
    mgf1Hash: pss?.mgf1Md,
    saltLength: pss?.minSaltLength,
  };
  return {
    args: argumentsOf(pss ? 'signPss' : 'sign', signing),
    bytes: info.length,
    finish(signature) {
      const signed = sequence(info, algorithm, element(TAG.bitString, NO_UNUSED_BITS, signature));
      return writePem('CERTIFICATE REQUEST', signed).toString();
    },
  };
}

/** What the executor runs to make a certificate request. */
export function csrRequest(request: ReceivedRequest<'CreateCsr'>): DocumentRequest {
  return { ref: request.key, action: 'CreateCsr', build: (key) => buildCsr(request, key) };
}
