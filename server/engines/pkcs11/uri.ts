// PKCS #11 URIs (RFC 7512).

import { invalid, quote } from '../../../core/internal.js';

export interface KeyUri {
  id?: Buffer;
  object?: Buffer;
  /** What it says of the token. */
  token: Record<string, string>;
}

const OF_TOKEN = ['token', 'serial', 'manufacturer', 'model'];
/** The server's settings have already chosen these. */
const IGNORED = /^(slot-(id|description|manufacturer)|library-(manufacturer|description|version))$/;

function decode(value: string): Buffer {
  if (/%(?![\da-f]{2})/i.test(value)) invalid('each % in the URI', 'followed by two hexadecimal digits');
  const bytes = Buffer.from(value).toString('latin1');
  return Buffer.from(
    bytes.replace(/%(..)/g, (_all, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );
}

export function parseUri(uri: string): KeyUri {
  const [, path = '', query = ''] =
    /^pkcs11:([^?]{0,2048})(?:\?(.{0,2048}))?$/is.exec(uri.trim()) ??
    invalid('the URI', 'of the form pkcs11:object=LABEL;id=%01');
  if (/pin-/i.test(query) || /(^|;)\s*pin-/i.test(path))
    invalid('the URI', 'without a PIN, which comes from --pkcs11-pin-file');
  const parsed: KeyUri = { token: {} };
  const seen = new Set<string>();
  for (const part of path.split(';').filter(Boolean)) {
    const [, name = '', value = ''] = /^\s*([\w-]+)=(.*)$/s.exec(part) ?? invalid('each part of the URI', 'NAME=VALUE');
    if (seen.has(name)) invalid(`the URI's ${name}`, 'given once');
    seen.add(name);
    if (name === 'id' || name === 'object') parsed[name] = decode(value);
    else if (OF_TOKEN.includes(name)) parsed.token[name] = decode(value).toString();
    else if (name === 'type' && value !== 'private' && value !== 'public') invalid("the URI's type", 'private');
    else if (name !== 'type' && !IGNORED.test(name))
      invalid(`the URI's attribute ${quote(name)}`, 'one that RFC 7512 defines');
  }
  if (!parsed.id && !parsed.object) invalid('the URI', 'one that names a key by its object or id');
  return parsed;
}

/** The same key always gives the same text. */
export function formatUri(id: Buffer, object: Buffer): string {
  const escapeByte = (char: string): string => `%${char.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `pkcs11:id=${id.toString('hex').replace(/../g, '%$&')};object=${object.toString('latin1').replace(/[^\w.-]/g, escapeByte)};type=private`;
}
