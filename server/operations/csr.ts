// Certificate requests (PKCS #10, RFC 2986). A worker encodes the names, and this joins them to the key.
import * as asn1 from 'asn1js';
import { NID_sha256 } from '../../core/index.js';
import { der, digestOf, encodeSpki, pssAlgorithm, signatureHash, writePem } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import { decodeMaterial } from '../model/key-records.js';
import type { LoadedKey } from '../model/loaded-key.js';
import type { Requester } from '../model/principals.js';
import type { Pool } from '../pool/pool.js';
import type { Jobs } from '../pool/protocol.js';
import type { Document, DocumentRequest } from './attempt.js';
import { argumentsOf } from './kinds.js';

const SHA256_WITH_RSA = '1.2.840.113549.1.1.11';
const SEQUENCE_TAG = 0x30;

/** Joins members that are already DER. The library would have to parse them again, so it writes them as plain octets. */
function sequenceOf(...members: Uint8Array[]): Buffer {
  const bytes = der.encode(new asn1.OctetString({ valueHex: Buffer.concat(members) }));
  bytes[0] = SEQUENCE_TAG;
  return bytes;
}

function buildCsr({ subject, attributes }: Jobs['requestParts'][1], { snapshot }: LoadedKey): Document {
  const material = decodeMaterial(snapshot.secret);
  const version = der.encode(new asn1.Integer({ value: 0 }));
  const info = sequenceOf(version, subject, encodeSpki(material), attributes);

  // A key of type RSA-PSS signs with PSS, within its own limits. Any other signs with PKCS #1 v1.5 and SHA-256.
  const { pssOnly } = material;
  const hash = signatureHash(pssOnly?.md || NID_sha256);
  const pss = pssOnly && {
    md: hash.nid,
    mgf1Md: pssOnly.mgf1Md || hash.nid,
    minSaltLength: Math.max(pssOnly.minSaltLength, hash.size),
  };
  const algorithm = pss
    ? der.encode(pssAlgorithm(pss))
    : der.encode(
        new asn1.Sequence({ value: [new asn1.ObjectIdentifier({ value: SHA256_WITH_RSA }), new asn1.Null()] }),
      );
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
      const signed = sequenceOf(info, algorithm, der.encode(new asn1.BitString({ valueHex: signature })));
      return writePem('CERTIFICATE REQUEST', signed).toString();
    },
  };
}

/** What the executor runs to make a certificate request. */
export async function csrRequest(
  pool: Pool,
  caller: Requester,
  request: ReceivedRequest<'CreateCsr'>,
): Promise<DocumentRequest> {
  const { key: ref, subject, altNames, keyUsages, extendedKeyUsages } = request;
  const [parts] = await Promise.allSettled([
    pool.run(caller, 'requestParts', { subject, altNames, keyUsages, extendedKeyUsages }),
  ]);
  const build = (key: LoadedKey): Document => {
    // Only now, so that the executor checks the grant first, and records the failure.
    if (parts.status === 'rejected') throw parts.reason;
    return buildCsr(parts.value, key);
  };
  return { ref, action: 'CreateCsr', build };
}
