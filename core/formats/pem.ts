// PEM (RFC 7468 and, for its encryption headers, RFC 1421), as it looks after editors, shells and YAML have had it.
import { createDecipheriv, createHash, createPrivateKey, getCipherInfo, getCiphers } from 'node:crypto';
import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import type { Material } from '../key/material.js';
import { isSequence, type Node, tryParse } from './asn1.js';
import { decodeDer } from './der.js';
import { cannotDecrypt, OPENSSL_PKEY, type Passphrase, unsupportedCipher } from './passphrase.js';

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
// RFC 4716 continues a long header with a backslash.
const HEADER = /^[ \t]{0,99}[\w-]{1,64}: (?:.{0,99}\\\r?\n){0,16}.*$/gm;
// The IV's length is fixed, since the body may follow it with no line break.
const DEK_INFO =
  /Proc-Type:\s{0,9}4,\s{0,9}ENCRYPTED\s{0,99}DEK-Info:\s{0,9}([\w-]{1,30}),\s{0,9}((?:[0-9A-Fa-f]{16}){1,2})/;

/** Null unless the text is base64, in either alphabet, once white space is removed. */
export function fromBase64(text: string): Buffer | null {
  const compact = text.replace(/\s+/g, '');
  const digits = /^([\w+/-]+)={0,2}$/.exec(compact)?.[1];
  // Buffer would silently drop a lone last digit.
  return digits && digits.length % 4 !== 1 ? Buffer.from(digits, 'base64') : null;
}

function readBlock(label: string, text: string): PemBlock {
  const header = DEK_INFO.exec(text);
  const body = header ? text.slice(header.index + header[0].length) : text.replace(HEADER, '');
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
      blocks.push(readBlock(open.label, text.slice(open.start, match.index)));
      if (blocks.length > MAX_BLOCKS) {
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
  return getCiphers().includes(name.toLowerCase()) && getCipherInfo(name.toLowerCase())?.mode === 'cbc';
}

/** OpenSSL's EVP_BytesToKey, with MD5 and one round. */
function deriveKey(passphrase: Buffer, salt: Buffer, length: number): Buffer {
  const blocks: Buffer[] = [];
  while (blocks.length * 16 < length) {
    blocks.push(
      createHash('md5')
        .update(blocks.at(-1) ?? '')
        .update(passphrase)
        .update(salt)
        .digest(),
    );
  }
  return Buffer.concat(blocks, length);
}

/** Not left to OpenSSL, which would go on to decrypt a PKCS #8 key nested inside, whatever its cost. */
function decrypt(bytes: Buffer, cipher: string, iv: Buffer, passphrase: Buffer): Node | null {
  let plain: Buffer;
  try {
    const key = deriveKey(passphrase, iv.subarray(0, 8), getCipherInfo(cipher)?.keyLength ?? 0);
    const decipher = createDecipheriv(cipher, key, iv);
    plain = Buffer.concat([decipher.update(bytes), decipher.final()]);
  } catch {
    return null;
  }
  // One wrong passphrase in 256 leaves valid padding.
  const parsed = tryParse(plain);
  return parsed?.length === plain.length && isSequence(parsed.node) ? parsed.node : null;
}

export function decodeEncryptedPem({ bytes, encryption }: PemBlock, passphrase: Passphrase): Material {
  const { cipher, iv } = encryption ?? { cipher: '', iv: '' };
  if (!isPemCipher(cipher)) unsupportedCipher(cipher, OPENSSL_PKEY);
  const node = decrypt(bytes, cipher.toLowerCase(), Buffer.from(iv, 'hex'), passphrase ?? Buffer.alloc(0));
  return node ? decodeDer(node, passphrase) : cannotDecrypt(passphrase, OPENSSL_PKEY);
}

/** The traditional form, whose key derivation is one round of MD5. */
export function encodeEncryptedPem(pkcs1: Buffer, cipher: string, passphrase: Buffer): Buffer {
  if (!isPemCipher(cipher))
    fail('PEM_R_UNSUPPORTED_ENCRYPTION', `the cipher ${quote(cipher)} is not supported; use aes-256-cbc`);
  const key = createPrivateKey({ key: pkcs1, format: 'der', type: 'pkcs1' });
  return Buffer.from(key.export({ type: 'pkcs1', format: 'pem', cipher, passphrase }));
}
