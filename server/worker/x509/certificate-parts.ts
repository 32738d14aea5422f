// The job that encodes what a self-signed certificate says. Its cost is the caller's choice, so it runs in the background.
import { invalid } from '../../../core/internal.js';
import type { Jobs } from '../../pool/protocol.js';
import { extension, extensionsOf } from './extensions.js';
import { encode, x509 } from './library.js';
import { parseSubject } from './subject.js';

const BASIC_CONSTRAINTS = '2.5.29.19';

/** The parts of a certificate that do not depend on its key, as DER. */
export function certificateParts(wanted: Jobs['certificateParts'][0]): Jobs['certificateParts'][1] {
  const subject = parseSubject(wanted.subject);
  // It is the issuer too, which may not be empty (RFC 5280, 4.1.2.4).
  if (subject.length === 0) invalid('the subject', 'given, such as /CN=example.com');
  const { BasicConstraints, Validity } = x509();
  const cA = wanted.keyUsages.some((usage) => usage.toLowerCase() === 'keycertsign');
  const extensions = [
    extension(BASIC_CONSTRAINTS, new BasicConstraints({ cA }), { critical: true }),
    ...extensionsOf(wanted, { hasSubject: true }),
  ];
  const validity = new Validity({ notBefore: new Date(wanted.notBefore), notAfter: new Date(wanted.notAfter) });
  const der = (structure: object): Uint8Array => new Uint8Array(encode(structure));
  return { subject: der(subject), validity: der(validity), extensions: extensions.map(der) };
}
