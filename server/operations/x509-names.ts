// A certificate's subject and alternative names (RFC 5280, 4.1.2.4 and 4.2.1.6), from the text that people type.
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { IA5String, Primitive, PrintableString, Utf8String } from 'asn1js';
import { der, invalid, quote } from '../../core/internal.js';

const MAX_SUBJECT_LENGTH = 2048;
const MAX_ALT_NAMES = 100;

const UTF8 = { type: Utf8String, pattern: /^[^\p{C}]{1,128}$/u };
const ASCII = { type: IA5String, pattern: /^[!-~]{1,255}$/ };

const ATTRIBUTES = {
  CN: { oid: '2.5.4.3', ...UTF8 },
  SERIALNUMBER: { oid: '2.5.4.5', type: PrintableString, pattern: /^[A-Za-z\d '()+,./:=?-]{1,64}$/ },
  C: { oid: '2.5.4.6', type: PrintableString, pattern: /^[A-Z]{2}$/ },
  L: { oid: '2.5.4.7', ...UTF8 },
  ST: { oid: '2.5.4.8', ...UTF8 },
  STREET: { oid: '2.5.4.9', ...UTF8 },
  O: { oid: '2.5.4.10', ...UTF8 },
  OU: { oid: '2.5.4.11', ...UTF8 },
  UID: { oid: '0.9.2342.19200300.100.1.1', ...UTF8 },
  DC: { oid: '0.9.2342.19200300.100.1.25', ...ASCII },
  EMAILADDRESS: { oid: '1.2.840.113549.1.9.1', ...ASCII },
};

/** "/O=Example/CN=a" or "O=Example, CN=a". A backslash keeps the character after it. */
export function encodeSubject(subject: string): der.Node {
  if (subject.length > MAX_SUBJECT_LENGTH) invalid('the subject', `at most ${MAX_SUBJECT_LENGTH} characters`);
  const parts = subject.trim().match(subject.trim().startsWith('/') ? /(?:\\.|[^/\\])+/gs : /(?:\\.|[^,\\])+/gs) ?? [];
  return der.sequence(
    ...parts.map((part) => {
      const [, name = '', escaped = ''] = /^\s*(\w+)\s*=(.*)$/s.exec(part) ?? [];
      const attribute = ATTRIBUTES[name.toUpperCase() as keyof typeof ATTRIBUTES];
      if (!attribute)
        invalid(
          `the subject's part ${quote(part)}`,
          `NAME=VALUE, where NAME is one of ${Object.keys(ATTRIBUTES).join(', ')}`,
        );
      const value = escaped.trim().replace(/\\(.)/gs, '$1');
      if (!attribute.pattern.test(value))
        invalid(`the subject's ${name}`, name.toUpperCase() === 'C' ? 'two capital letters' : 'short, printable text');
      return der.set(der.sequence(der.oid(attribute.oid), new attribute.type({ value })));
    }),
  );
}

function ipBytes(address: string): Buffer {
  if (isIP(address) === 4) return Buffer.from(address.split('.').map(Number));
  // The URL parser writes it as hexadecimal groups alone, even when it ends in IPv4 form.
  const [head = [], tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((side) => side.match(/\w+/g) ?? []);
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}

function encodeAltName(text: string): der.Node {
  const [, kind = '', value = ''] = /^(DNS|IP|URI|email):(.{1,2048})$/i.exec(text.trim()) ?? [];
  const name = (tagNumber: number, valueHex: Buffer): der.Node =>
    new Primitive({ idBlock: { tagClass: 3, tagNumber }, valueHex });
  const ascii = /^[!-~]+$/.test(value);
  const host = ascii ? value : domainToASCII(value);
  switch (kind.toUpperCase()) {
    case 'EMAIL':
      if (ascii && value.includes('@')) return name(1, Buffer.from(value));
      break;
    case 'DNS':
      if (/^(\*\.)?[\w.-]{1,253}$/.test(host)) return name(2, Buffer.from(host));
      break;
    case 'URI':
      if (ascii && URL.canParse(value)) return name(6, Buffer.from(value));
      break;
    case 'IP':
      if (isIP(value) && !value.includes('%')) return name(7, ipBytes(value));
  }
  invalid(`the alternative name ${quote(text)}`, 'DNS:HOST, IP:ADDRESS, URI:URI or email:ADDRESS');
}

export function encodeAltNames(names: string[]): der.Node {
  if (names.length > MAX_ALT_NAMES) invalid('alt_names', `at most ${MAX_ALT_NAMES}`);
  return der.sequence(...names.map(encodeAltName));
}
