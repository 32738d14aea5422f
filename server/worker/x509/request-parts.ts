// The job that encodes what a certificate request asks for. Its cost is the caller's choice, so it runs in the background.
import { invalid } from '../../../core/internal.js';
import type { Jobs } from '../../pool/protocol.js';
import { extensionsOf } from './extensions.js';
import { encode, pkcs10, x509 } from './library.js';
import { parseSubject } from './subject.js';

const EXTENSION_REQUEST = '1.2.840.113549.1.9.14';
/** In a request, the attributes have the tag [0] in place of their own. */
const ATTRIBUTES_TAG = 0xa0;

/** The two parts of a request that do not depend on its key, as DER. */
export function requestParts(wanted: Jobs['requestParts'][0]): Jobs['requestParts'][1] {
  const subject = parseSubject(wanted.subject);
  if (subject.length === 0 && wanted.altNames.length === 0) {
    invalid('the subject', 'given, such as /CN=example.com, unless there are alternative names');
  }
  const [{ Attribute, Extensions }, { Attributes }] = [x509(), pkcs10()];
  const extensions = new Extensions(extensionsOf(wanted, { hasSubject: subject.length > 0 }));
  const request = new Attribute({ type: EXTENSION_REQUEST, values: [encode(extensions)] });
  const attributes = new Uint8Array(encode(new Attributes(extensions.length > 0 ? [request] : [])));
  attributes[0] = ATTRIBUTES_TAG;
  return { subject: new Uint8Array(encode(subject)), attributes };
}
