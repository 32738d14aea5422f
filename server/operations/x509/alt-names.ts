// Subject alternative names (RFC 5280, 4.2.1.6), from the text that people type.
import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { invalid, quote } from '../../../core/internal.js';
import { element, sequence } from './der.js';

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

function dnsName(value: string): Buffer | null {
  const wildcard = value.startsWith('*.') ? '*.' : '';
  const host = asciiHost(value.slice(wildcard.length));
  return host === null ? null : Buffer.from(wildcard + host);
}

function mailbox(value: string): Buffer | null {
  const [local = '', domain = '', ...more] = value.split('@');
  const host = asciiHost(domain);
  return host !== null && more.length === 0 && LOCAL_PART.test(local) ? Buffer.from(`${local}@${host}`) : null;
}

function uri(value: string): Buffer | null {
  return URI.test(value) && URL.canParse(value) ? Buffer.from(value) : null;
}

function ipAddress(value: string): Buffer | null {
  if (isIP(value) === 4) return Buffer.from(value.split('.').map(Number));
  if (isIP(value) !== 6 || value.includes('%')) return null;
  // The URL parser writes an address that ends in IPv4 form as hexadecimal groups alone.
  const [head = '', tail = ''] = new URL(`http://[${value}]`).hostname.slice(1, -1).split('::');
  const hex = (groups: string): string =>
    groups
      .split(':')
      .filter((group) => group !== '')
      .map((group) => group.padStart(4, '0'))
      .join('');
  return Buffer.from(hex(head) + hex(tail).padStart(32 - hex(head).length, '0'), 'hex');
}

/** Each with its tag in a GeneralName. */
const KINDS = new Map([
  ['email', { tag: 0x81, read: mailbox, expected: 'an address such as email:a@example.com' }],
  ['dns', { tag: 0x82, read: dnsName, expected: 'a host such as DNS:example.com or DNS:*.example.com' }],
  ['uri', { tag: 0x86, read: uri, expected: 'an absolute URI in ASCII, such as URI:spiffe://example.org/a' }],
  ['ip', { tag: 0x87, read: ipAddress, expected: 'an IPv4 or IPv6 address, such as IP:192.0.2.1' }],
]);

function encodeAltName(text: string): Buffer {
  const what = `the alternative name ${quote(text)}`;
  const [, name = '', value = ''] = /^(\w+):(.{1,2048})$/.exec(text.trim()) ?? [];
  const kind = KINDS.get(name.toLowerCase()) ?? invalid(what, 'DNS:HOST, IP:ADDRESS, URI:URI or email:ADDRESS');
  if (/, ?(DNS|IP|URI|email):/i.test(value)) invalid(what, 'one name: give each by itself');
  return element(kind.tag, kind.read(value) ?? invalid(what, kind.expected));
}

/** GeneralNames. Each name is DNS:HOST, IP:ADDRESS, URI:URI or email:ADDRESS. */
export function encodeAltNames(names: string[]): Buffer {
  if (names.length > MAX_ALT_NAMES) invalid('alt_names', `at most ${MAX_ALT_NAMES}`);
  return sequence(...names.map(encodeAltName));
}
