// The attributes of a subject: their names, and what RFC 5280 (appendix A) and X.520 let their values be.

import type * as X509 from '@peculiar/asn1-x509';
import { invalid, quote } from '../../../core/internal.js';
import { isOid, x509 } from './library.js';

interface ValueRule {
  /** The ASN.1 string type, as the library names it. */
  type: string;
  pattern: RegExp;
  /** The pattern in words. */
  expected: string;
}

/** A kind of attribute. */
export interface AttributeType {
  /** As the caller wrote it. */
  name: string;
  id: string;
  rule: ValueRule;
}

function text(most: number): ValueRule {
  return {
    type: 'utf8String',
    // U+FFFD is what is left of a letter that was decoded in the wrong character set.
    pattern: new RegExp(`^[^\\p{C}\\ufffd]{1,${most}}$`, 'u'),
    expected: `1 to ${most} printable characters, in UTF-8`,
  };
}

const COUNTRY = { type: 'printableString', pattern: /^[A-Z]{2}$/, expected: 'two capital letters' };
const PRINTABLE = {
  type: 'printableString',
  pattern: /^[A-Za-z\d '()+,./:=?-]{1,64}$/,
  expected: "1 to 64 ASCII letters, digits, spaces or '()+,-./:=?",
};
const ASCII = { type: 'ia5String', pattern: /^[!-~]{1,255}$/, expected: '1 to 255 ASCII characters, with no space' };
const EMAIL = { type: 'ia5String', pattern: /^(?=.{3,255}$)[!-~]+@[\w.-]+$/, expected: 'an address in ASCII' };
const ANY_TEXT = text(1024);

/** Each under the names that OpenSSL, Java and Windows give it. */
const ATTRIBUTES: [names: string, id: string, rule: ValueRule][] = [
  ['CN commonName', '2.5.4.3', text(64)],
  ['SN surname', '2.5.4.4', ANY_TEXT],
  ['serialNumber', '2.5.4.5', PRINTABLE],
  ['C countryName', '2.5.4.6', COUNTRY],
  ['L localityName', '2.5.4.7', text(128)],
  ['ST S stateOrProvinceName', '2.5.4.8', text(128)],
  ['street streetAddress', '2.5.4.9', text(128)],
  ['O organizationName', '2.5.4.10', text(64)],
  ['OU organizationalUnitName', '2.5.4.11', text(64)],
  ['title T', '2.5.4.12', text(64)],
  ['description', '2.5.4.13', ANY_TEXT],
  ['businessCategory', '2.5.4.15', text(128)],
  ['postalCode', '2.5.4.17', text(40)],
  ['postOfficeBox', '2.5.4.18', text(40)],
  ['telephoneNumber', '2.5.4.20', PRINTABLE],
  ['name', '2.5.4.41', ANY_TEXT],
  ['GN G givenName', '2.5.4.42', ANY_TEXT],
  ['initials', '2.5.4.43', ANY_TEXT],
  ['generationQualifier generation', '2.5.4.44', ANY_TEXT],
  ['dnQualifier DNQ', '2.5.4.46', PRINTABLE],
  ['pseudonym', '2.5.4.65', text(128)],
  ['organizationIdentifier', '2.5.4.97', ANY_TEXT],
  ['UID userId', '0.9.2342.19200300.100.1.1', text(256)],
  ['DC domainComponent', '0.9.2342.19200300.100.1.25', ASCII],
  ['emailAddress E email', '1.2.840.113549.1.9.1', EMAIL],
  ['unstructuredName', '1.2.840.113549.1.9.2', text(255)],
  ['jurisdictionL jurisdictionLocalityName', '1.3.6.1.4.1.311.60.2.1.1', text(128)],
  ['jurisdictionST jurisdictionStateOrProvinceName', '1.3.6.1.4.1.311.60.2.1.2', text(128)],
  ['jurisdictionC jurisdictionCountryName', '1.3.6.1.4.1.311.60.2.1.3', COUNTRY],
];

const KNOWN = new Map(
  ATTRIBUTES.flatMap(([names, id, rule]) => [...names.toLowerCase().split(' '), id].map((key) => [key, { id, rule }])),
);

/** By a name in any case, or by any OID. Undefined for anything else. */
export function findAttribute(name: string): AttributeType | undefined {
  const key = name.toLowerCase().replace(/^oid\./, '');
  const found = KNOWN.get(key) ?? (isOid(key) ? { id: key, rule: ANY_TEXT } : undefined);
  return found && { name, ...found };
}

/** Refuses a value that the attribute cannot have. */
export function attributeOf({ name, id, rule }: AttributeType, value: string): X509.AttributeTypeAndValue {
  if (!rule.pattern.test(value)) invalid(`the subject's ${name}, ${quote(value)},`, rule.expected);
  const { AttributeTypeAndValue, AttributeValue } = x509();
  return new AttributeTypeAndValue({ type: id, value: new AttributeValue({ [rule.type]: value }) });
}
