// A certificate's subject and alternative names (RFC 5280, 4.1.2.4 and 4.2.1.6), from the text that people type.
import { createRequire } from 'node:module';
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import type * as X509 from '@peculiar/asn1-x509';
import { invalid, quote } from '../../core/internal.js';

const MAX_SUBJECT_LENGTH = 2048;
const MAX_ALT_NAMES = 100;

const UTF8 = { type: 'utf8String', pattern: /^[^\p{C}]{1,128}$/u };
const ASCII = { type: 'ia5String', pattern: /^[!-~]{1,255}$/ };

const ATTRIBUTES = {
  CN: { oid: '2.5.4.3', ...UTF8 },
  SERIALNUMBER: { oid: '2.5.4.5', type: 'printableString', pattern: /^[A-Za-z\d '()+,./:=?-]{1,64}$/ },
  C: { oid: '2.5.4.6', type: 'printableString', pattern: /^[A-Z]{2}$/ },
  L: { oid: '2.5.4.7', ...UTF8 },
  ST: { oid: '2.5.4.8', ...UTF8 },
  STREET: { oid: '2.5.4.9', ...UTF8 },
  O: { oid: '2.5.4.10', ...UTF8 },
  OU: { oid: '2.5.4.11', ...UTF8 },
  UID: { oid: '0.9.2342.19200300.100.1.1', ...UTF8 },
  DC: { oid: '0.9.2342.19200300.100.1.25', ...ASCII },
  EMAILADDRESS: { oid: '1.2.840.113549.1.9.1', ...ASCII },
};

/** The library of X.509 structures. It is loaded on first use, so that a server's start does not pay for it. */
export function x509(): typeof X509 {
  return createRequire(import.meta.url)('@peculiar/asn1-x509');
}

function parseAttribute(part: string): X509.AttributeTypeAndValue {
  const [, name = '', escaped = ''] = /^\s*(\w+)\s*=(.*)$/s.exec(part) ?? [];
  const attribute = ATTRIBUTES[name.toUpperCase() as keyof typeof ATTRIBUTES];
  if (!attribute) {
    const names = Object.keys(ATTRIBUTES).join(', ');
    invalid(`the subject's part ${quote(part)}`, `NAME=VALUE, where NAME is one of ${names}`);
  }
  const value = escaped.trim().replace(/\\(.)/gs, '$1');
  if (!attribute.pattern.test(value)) {
    invalid(`the subject's ${name}`, name.toUpperCase() === 'C' ? 'two capital letters' : 'short, printable text');
  }
  const { AttributeTypeAndValue, AttributeValue } = x509();
  return new AttributeTypeAndValue({ type: attribute.oid, value: new AttributeValue({ [attribute.type]: value }) });
}

/** "/O=Example/CN=a" or "O=Example, CN=a". A backslash keeps the character after it. */
export function parseSubject(subject: string): X509.Name {
  if (subject.length > MAX_SUBJECT_LENGTH) invalid('the subject', `at most ${MAX_SUBJECT_LENGTH} characters`);
  const text = subject.trim();
  const parts = text.match(text.startsWith('/') ? /(?:\\.|[^/\\])+/gs : /(?:\\.|[^,\\])+/gs) ?? [];
  const { Name, RelativeDistinguishedName } = x509();
  return new Name(parts.map((part) => new RelativeDistinguishedName([parseAttribute(part)])));
}

/** The library misreads an IPv6 address that ends in IPv4 form. The URL parser writes it as hexadecimal groups alone. */
function plainAddress(address: string): string {
  return isIP(address) === 4 ? address : new URL(`http://[${address}]`).hostname.slice(1, -1);
}

function parseAltName(text: string): X509.GeneralName {
  const [, kind = '', value = ''] = /^(DNS|IP|URI|email):(.{1,2048})$/i.exec(text.trim()) ?? [];
  const { GeneralName } = x509();
  const ascii = /^[!-~]+$/.test(value);
  const host = ascii ? value : domainToASCII(value);
  switch (kind.toUpperCase()) {
    case 'EMAIL':
      if (ascii && value.includes('@')) return new GeneralName({ rfc822Name: value });
      break;
    case 'DNS':
      if (/^(\*\.)?[\w.-]{1,253}$/.test(host)) return new GeneralName({ dNSName: host });
      break;
    case 'URI':
      if (ascii && URL.canParse(value)) return new GeneralName({ uniformResourceIdentifier: value });
      break;
    case 'IP':
      if (isIP(value) && !value.includes('%')) return new GeneralName({ iPAddress: plainAddress(value) });
  }
  invalid(`the alternative name ${quote(text)}`, 'DNS:HOST, IP:ADDRESS, URI:URI or email:ADDRESS');
}

/** Each name is DNS:HOST, IP:ADDRESS, URI:URI or email:ADDRESS. */
export function parseAltNames(names: string[]): X509.SubjectAlternativeName {
  if (names.length > MAX_ALT_NAMES) invalid('alt_names', `at most ${MAX_ALT_NAMES}`);
  const { SubjectAlternativeName } = x509();
  return new SubjectAlternativeName(names.map(parseAltName));
}
