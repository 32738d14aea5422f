// PEM (RFC 7468 and, for its encryption headers, RFC 1421), as it looks after editors, shells and YAML have had it.
import { createPrivateKey, getCipherInfo, getCiphers } from 'node:crypto';
import { fail } from '../error-queue.js';
import { quote } from '../errors.js';
import type { Material } from '../material.js';
import { parse } from './asn1.js';
import { decodePkcs8 } from './key-info.js';
import { decryptWithOpenSsl, type Passphrase, unsupportedCipher } from './passphrase.js';

export interface PemBlock {
  label: string;
  bytes: Buffer;
  /** The cipher and IV of a traditional encrypted key. */
  encryption: { cipher: string; iv: string } | null;
}

/** More than any key with its chain, and it bounds the work. */
const MAX_BLOCKS = 64;
// Word processors turn runs of hyphens into dashes.
const BOUNDARY = /[-\u2010-\u2015]{2,5} ?(BEGIN|END)\s([A-Z0-9\s]{1,40}?) ?[-\u2010-\u2015]{2,5}/g;
const DEK_INFO = /Proc-Type:\s{0,9}4,\s{0,9}ENCRYPTED\s{0,99}DEK-Info:\s{0,9}([\w-]{1,30}),\s{0,9}([0-9A-Fa-f]+)/;

/** Null unless the text is base64, in either alphabet, once white space is removed. */
export function fromBase64(text: string): Buffer | null {
  const compact = text.replace(/\s+/g, '');
  return /^[\w+/-]+={0,2}$/.test(compact) ? Buffer.from(compact, 'base64') : null;
}

function readBlock(label: string, text: string): PemBlock {
  const header = DEK_INFO.exec(text);
  const body = header
    ? text.slice(header.index + header[0].length)
    : text.replace(/^[ \t]{0,99}[\w-]{1,64}: .*$/gm, '');
  const bytes = fromBase64(body) ?? fail('PEM_R_BAD_BASE64_DECODE', `the ${label} block is empty or is not base64`);
  return { label, bytes, encryption: header && { cipher: header[1] as string, iv: header[2] as string } };
}

/** Every block in the text. Whatever stands between blocks is ignored. */
export function readPem(text: string): PemBlock[] {
  const blocks: PemBlock[] = [];
  let open: { label: string; start: number } | null = null;
  for (const match of text.matchAll(BOUNDARY)) {
    const label = (match[2] as string).replace(/\s+/g, ' ');
    if (match[1] === 'BEGIN') {
      if (open) break;
      open = { label, start: match.index + match[0].length };
    } else {
      if (!open) fail('PEM_R_NO_START_LINE', `the file is cut short: END ${label} has no BEGIN line`);
      if (blocks.push(readBlock(open.label, text.slice(open.start, match.index))) > MAX_BLOCKS) {
        fail('RSAD_R_INPUT_TOO_LARGE', `the file has more than ${MAX_BLOCKS} PEM blocks`);
      }
      open = null;
    }
  }
  if (open) fail('PEM_R_BAD_END_LINE', `the file is cut short: BEGIN ${open.label} has no END line`);
  return blocks;
}

export function writePem(label: string, bytes: Buffer, headers = ''): Buffer {
  const body = bytes.toString('base64').replace(/.{1,64}/g, '$&\n');
  return Buffer.from(`-----BEGIN ${label}-----\n${headers}${body}-----END ${label}-----\n`);
}

function isPemCipher(name: string): boolean {
  return getCiphers().includes(name.toLowerCase()) && getCipherInfo(name)?.mode === 'cbc';
}

export function decodeEncryptedPem({ label, bytes, encryption }: PemBlock, passphrase: Passphrase): Material {
  const { cipher, iv } = encryption ?? { cipher: '', iv: '' };
  if (!isPemCipher(cipher)) {
    unsupportedCipher(cipher, 'openssl pkey -provider legacy -provider default -in FILE -aes256 -out converted.pem');
  }
  const key = writePem(label, bytes, `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${cipher},${iv}\n\n`);
  return decodePkcs8(parse(decryptWithOpenSsl({ key, format: 'pem' }, passphrase)));
}

/** The traditional form, whose key derivation is one round of MD5. */
export function encodeEncryptedPem(pkcs1: Buffer, cipher: string, passphrase: Buffer): Buffer {
  if (!isPemCipher(cipher))
    fail('PEM_R_UNSUPPORTED_ENCRYPTION', `the cipher ${quote(cipher)} is not supported; use aes-256-cbc`);
  const key = createPrivateKey({ key: pkcs1, format: 'der', type: 'pkcs1' });
  return Buffer.from(key.export({ type: 'pkcs1', format: 'pem', cipher, passphrase }));
}
