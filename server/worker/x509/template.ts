// The job that reads what an existing certificate request asks for, so that a new one can ask for the same.
import type * as X509 from '@peculiar/asn1-x509';
import { RsaError } from '../../../core/index.js';
import { invalid, readPem } from '../../../core/internal.js';
import type { CertificateContent, Jobs } from '../../pool/protocol.js';
import { pkcs10, schema, x509 } from './library.js';

const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';
/** By bit. Those that RSA cannot have are refused later, by name. */
const KEY_USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
  'encipherOnly',
  'decipherOnly',
];

function subjectOf(name: X509.Name): string {
  const written = ({ type, value }: X509.AttributeTypeAndValue): string => {
    if (value.anyValue) invalid(`the attribute ${type} in the template's subject`, 'text');
    return `${type}=${value.toString().replace(/[\\/+"\s]/g, '\\$&')}`;
  };
  return Array.from(name, (level) => `/${Array.from(level, written).join('+')}`).join('');
}

function altNameOf({ dNSName, iPAddress, uniformResourceIdentifier: uri, rfc822Name }: X509.GeneralName): string {
  if (dNSName) return `DNS:${dNSName}`;
  if (iPAddress) return `IP:${iPAddress}`;
  if (uri) return `URI:${uri}`;
  return rfc822Name ? `email:${rfc822Name}` : invalid("the template's alternative names", 'DNS, IP, URI or email');
}

function addExtension(content: CertificateContent, { extnID, extnValue }: X509.Extension): void {
  const [{ AsnConvert }, library] = [schema(), x509()];
  if (extnID === library.id_ce_subjectAltName) {
    content.altNames = Array.from(AsnConvert.parse(extnValue, library.SubjectAlternativeName), altNameOf);
  } else if (extnID === library.id_ce_keyUsage) {
    const bits = AsnConvert.parse(extnValue, library.KeyUsage).toNumber();
    content.keyUsages = KEY_USAGES.filter((_usage, bit) => bits & (1 << bit));
  } else if (extnID === library.id_ce_extKeyUsage) {
    content.extendedKeyUsages = Array.from(AsnConvert.parse(extnValue, library.ExtendedKeyUsage));
  } else {
    const known = 'alternative names, key usages and extended key usages';
    invalid(`the template's extension ${extnID.slice(0, 100)}`, `left out: only ${known} can be asked for`);
  }
}

function contentOf(der: Uint8Array): CertificateContent {
  const { AsnConvert } = schema();
  const { subject, attributes = [] } = AsnConvert.parse(der, pkcs10().CertificationRequest).certificationRequestInfo;
  const content = { subject: subjectOf(subject), altNames: [], keyUsages: [], extendedKeyUsages: [] };
  for (const { type, values } of attributes) {
    if (type !== EXTENSION_REQUEST) invalid(`the template's attribute ${type.slice(0, 100)}`, 'left out');
    for (const value of values)
      for (const extension of AsnConvert.parse(value, x509().Extensions)) addExtension(content, extension);
  }
  return content;
}

/** Refuses whatever a new request could not repeat. The template's own key and signature play no part. */
export function readTemplate({ data }: Jobs['readTemplate'][0]): CertificateContent {
  const block = readPem(Buffer.from(data).toString()).find(({ label }) => label.endsWith('CERTIFICATE REQUEST'));
  try {
    if (block) return contentOf(block.bytes);
  } catch (error) {
    if (error instanceof RsaError) throw error;
  }
  return invalid('the template', 'a certificate request, as PEM');
}
