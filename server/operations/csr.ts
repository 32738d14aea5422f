// Certificate requests (PKCS #10, RFC 2986).
import { createRequire } from 'node:module';
import type * as Pkcs10 from '@peculiar/asn1-csr';
import type * as Schema from '@peculiar/asn1-schema';
import type { Attribute, Extension, Name } from '@peculiar/asn1-x509';
import { NID_sha256 } from '../../core/index.js';
import { der, digestOf, encodeSpki, invalid, pssAlgorithm, signatureHash, writePem } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import { decodeMaterial } from '../model/key-records.js';
import type { LoadedKey } from '../model/loaded-key.js';
import type { Document, DocumentRequest } from './attempt.js';
import { argumentsOf } from './kinds.js';
import { parseAltNames, parseSubject, x509 } from './x509-names.js';

const SHA256_WITH_RSA = '1.2.840.113549.1.1.11';
const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';

// Like x509(), these load on first use.
function pkcs10(): typeof Pkcs10 {
  return createRequire(import.meta.url)('@peculiar/asn1-csr');
}

function schema(): typeof Schema {
  return createRequire(import.meta.url)('@peculiar/asn1-schema');
}

function altNamesExtension(altNames: string[], subject: Name): Extension {
  const { AsnConvert, OctetString } = schema();
  const { Extension, id_ce_subjectAltName } = x509();
  return new Extension({
    extnID: id_ce_subjectAltName,
    // With no subject the extension is critical (RFC 5280, 4.2.1.6).
    critical: subject.length === 0,
    extnValue: new OctetString(AsnConvert.serialize(parseAltNames(altNames))),
  });
}

function extensionRequest(extensions: Extension[]): Attribute {
  const { Attribute, Extensions } = x509();
  return new Attribute({
    type: EXTENSION_REQUEST,
    values: [schema().AsnConvert.serialize(new Extensions(extensions))],
  });
}

/** The part of a request that is signed. */
function requestInfo(request: ReceivedRequest<'CreateCsr'>, spki: Buffer): Pkcs10.CertificationRequestInfo {
  const { altNames } = request;
  const subject = parseSubject(request.subject);
  if (subject.length === 0 && altNames.length === 0) {
    invalid('the subject', 'given, such as /CN=example.com, unless there are alternative names');
  }
  const attributes = altNames.length > 0 ? [extensionRequest([altNamesExtension(altNames, subject)])] : [];
  const { Attributes, CertificationRequestInfo } = pkcs10();
  return new CertificationRequestInfo({
    subject,
    subjectPKInfo: schema().AsnConvert.parse(spki, x509().SubjectPublicKeyInfo),
    attributes: new Attributes(attributes),
  });
}

function buildCsr(request: ReceivedRequest<'CreateCsr'>, { snapshot }: LoadedKey): Document {
  const { AsnConvert } = schema();
  const { AlgorithmIdentifier } = x509();
  const { CertificationRequest } = pkcs10();
  const material = decodeMaterial(snapshot.secret);
  const info = requestInfo(request, encodeSpki(material));
  const toSign = Buffer.from(AsnConvert.serialize(info));

  // A key of type RSA-PSS signs with PSS, within its own limits. Any other signs with PKCS #1 v1.5 and SHA-256.
  const { pssOnly } = material;
  const hash = signatureHash(pssOnly?.md || NID_sha256);
  const pss = pssOnly && {
    md: hash.nid,
    mgf1Md: pssOnly.mgf1Md || hash.nid,
    minSaltLength: Math.max(pssOnly.minSaltLength, hash.size),
  };
  const signatureAlgorithm = pss
    ? AsnConvert.parse(der.encode(pssAlgorithm(pss)), AlgorithmIdentifier)
    : new AlgorithmIdentifier({ algorithm: SHA256_WITH_RSA, parameters: null });
  const signing = {
    hash: hash.nid,
    digest: digestOf(hash, toSign),
    mgf1Hash: pss?.mgf1Md,
    saltLength: pss?.minSaltLength,
  };
  return {
    args: argumentsOf(pss ? 'signPss' : 'sign', signing),
    bytes: toSign.length,
    finish(signature) {
      const signed = new CertificationRequest({
        certificationRequestInfo: info,
        signatureAlgorithm,
        signature: new Uint8Array(signature).buffer,
      });
      return writePem('CERTIFICATE REQUEST', Buffer.from(AsnConvert.serialize(signed))).toString();
    },
  };
}

/** What the executor runs to make a certificate request. */
export function csrRequest(request: ReceivedRequest<'CreateCsr'>): DocumentRequest {
  return { ref: request.key, action: 'CreateCsr', build: (key) => buildCsr(request, key) };
}
