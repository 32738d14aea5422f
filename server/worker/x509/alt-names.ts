// Subject alternative names (RFC 5280, 4.2.1.6), from the text that people type.
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import type * as X509 from '@peculiar/asn1-x509';
import { invalid, quote } from '../../../core/internal.js';
import { x509 } from './library.js';

const MAX_ALT_NAMES = 100;
const MAX_HOST_LENGTH = 253;

/** RFC 1123's label, and the underscore of service names. */
const LABEL = /^(?!-)[\w-]{1,63}(?<!-)$/;
/** RFC 5321's Dot-string. */
const LOCAL_PART = /^(?=.{1,64}$)[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*$/;
/** A scheme, and then only the characters that RFC 3986 has. */
const URI = /^[a-z][a-z\d+.-]*:(?:[\w.~:/?#[\]@!$&'()*+,;=-]|%[\da-f]{2})+$/i;

/** A host's name in ASCII, or null if it is none. */
function asciiHost(host: string): string | null {
  // Checked first, since domainToASCII stops at a slash and undoes percent signs.
  if (host.length > MAX_HOST_LENGTH || !/^[\w.\P{ASCII}-]+$/u.test(host)) return null;
  const ascii = /^\p{ASCII}+$/u.test(host) ? host : domainToASCII(host);
  return ascii.length <= MAX_HOST_LENGTH && ascii.split('.').every((label) => LABEL.test(label)) ? ascii : null;
}

function dnsName(value: string): string | null {
  const wildcard = value.startsWith('*.') ? '*.' : '';
  const host = asciiHost(value.slice(wildcard.length));
  return host === null ? null : wildcard + host;
}

function mailbox(value: string): string | null {
  const [local = '', domain = '', ...more] = value.split('@');
  const host = asciiHost(domain);
  return host !== null && more.length === 0 && LOCAL_PART.test(local) ? `${local}@${host}` : null;
}

function uri(value: string): string | null {
  return URI.test(value) && URL.canParse(value) ? value : null;
}

function ipAddress(value: string): string | null {
  if (isIP(value) === 4) return value;
  if (isIP(value) !== 6 || value.includes('%')) return null;
  // The library misreads an address that ends in IPv4 form. The URL parser writes it as hexadecimal groups alone.
  return new URL(`http://[${value}]`).hostname.slice(1, -1);
}

/** Each with its field in a GeneralName. */
const KINDS = new Map([
  ['email', { field: 'rfc822Name', read: mailbox, expected: 'an address such as email:a@example.com' }],
  ['dns', { field: 'dNSName', read: dnsName, expected: 'a host such as DNS:example.com or DNS:*.example.com' }],
  [
    'uri',
    {
      field: 'uniformResourceIdentifier',
      read: uri,
      expected: 'an absolute URI in ASCII, such as URI:spiffe://example.org/a',
    },
  ],
  ['ip', { field: 'iPAddress', read: ipAddress, expected: 'an IPv4 or IPv6 address, such as IP:192.0.2.1' }],
]);

function parseAltName(text: string): X509.GeneralName {
  const what = `the alternative name ${quote(text)}`;
  const [, name = '', value = ''] = /^(\w+):(.{1,2048})$/.exec(text.trim()) ?? [];
  const kind = KINDS.get(name.toLowerCase()) ?? invalid(what, 'DNS:HOST, IP:ADDRESS, URI:URI or email:ADDRESS');
  if (/, ?(DNS|IP|URI|email):/i.test(value)) invalid(what, 'one name: give each by itself');
  const { GeneralName } = x509();
  return new GeneralName({ [kind.field]: kind.read(value) ?? invalid(what, kind.expected) });
}

/** Each name is DNS:HOST, IP:ADDRESS, URI:URI or email:ADDRESS. */
export function parseAltNames(names: string[]): X509.SubjectAlternativeName {
  if (names.length > MAX_ALT_NAMES) invalid('alt_names', `at most ${MAX_ALT_NAMES}`);
  const { SubjectAlternativeName } = x509();
  return new SubjectAlternativeName(names.map(parseAltName));
}
