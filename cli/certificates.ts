// Certificates, in words.
import { X509Certificate } from 'node:crypto';
import { formatDate } from '../server/config/words.js';

function inWords(pem: string): string {
  const { subject = '', subjectAltName, issuer = '', validTo } = new X509Certificate(pem);
  const oneLine = (name: string): string => name.replaceAll('\n', ', ');
  const signer = issuer === subject ? 'self-signed' : `issued by ${oneLine(issuer)}`;
  return `${oneLine(subject) || subjectAltName}; ${signer}; until ${formatDate(new Date(validTo))}`;
}

/** A field for each certificate of a chain, for `printFields`. */
export function describeChain(chain: string): Record<string, string> {
  const pems = chain.match(/-----BEGIN.*?-----END CERTIFICATE-----/gs) ?? [];
  return Object.fromEntries(pems.map((pem, index) => [`certificate ${index + 1}`, inWords(pem)]));
}
