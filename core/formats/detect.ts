// Finds the one key in a file, whatever its format and whatever it was wrapped in on the way.
import { fail } from '../errors/error-queue.js';
import { isPrivate, type Material } from '../key/material.js';
import { decodeText } from '../util/text.js';
import { checkDerSize, malformed, parse, tryParse } from './asn1.js';
import { decodeDer, mayBeEncrypted } from './der.js';
import { decodeJwk } from './jwk.js';
import { decodeSshPrivate, decodeSshPublic, OPENSSH_MAGIC } from './openssh.js';
import type { Passphrase } from './passphrase.js';
import { decodeEncryptedPem, fromBase64, type PemBlock, readPem } from './pem.js';

/** PEM in base64 in a JSON string is three wrappings, and the most that is seen. */
const MAX_WRAPPINGS = 3;
const MAX_KEYS = 8;
const SSH_LINE = /(?:^|\s)(?:ssh|ecdsa|sk)-[\w@.-]{1,60}[ \t]+(AAAA[\w+/]+={0,2})/g;
const ASSIGNMENT = /^(?:export )?[A-Za-z_]\w{0,99}=(?=[^=\s])/;
const JAVA_KEY_STORE = /^(feedfeed|cececece)$/;

function unsupportedFormat(what: string, command: string): never {
  fail('RSAD_R_BAD_KEY_FILE', `${what} are not supported; convert the file with: ${command}`);
}

function severalKeys(): never {
  fail('RSAD_R_BAD_KEY_FILE', 'the file holds more than one key; keep only the one that you mean');
}

/** The same key twice, or a private key beside its public half, is still one key. */
function onlyKey<T>(items: T[], decode: (item: T) => Material): Material {
  if (items.length > MAX_KEYS) severalKeys();
  const keys = items.map(decode);
  if (new Set(keys.map(({ n }) => n)).size > 1 || new Set(keys.map(({ e }) => e)).size > 1) severalKeys();
  return keys.find(isPrivate) ?? keys[0] ?? fail('RSAD_R_BAD_KEY_FILE', 'the file holds no key');
}

function isSshPrivate(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, OPENSSH_MAGIC.length) === OPENSSH_MAGIC;
}

function decodeBinary(bytes: Buffer, passphrase: Passphrase): Material | null {
  if (isSshPrivate(bytes)) return decodeSshPrivate(bytes, passphrase);
  // The length of a short name.
  if (bytes.subarray(0, 3).equals(Buffer.alloc(3)) && bytes[3]) return decodeSshPublic(bytes);
  if (JAVA_KEY_STORE.test(bytes.toString('hex', 0, 4))) {
    unsupportedFormat(
      'JKS and JCEKS key stores',
      'keytool -importkeystore -srckeystore FILE -destkeystore converted.p12 -deststoretype pkcs12',
    );
  }
  // A SEQUENCE. One with a short length could also be text that begins with "0".
  if (bytes[0] !== 0x30) return null;
  const isShort = (bytes[1] ?? 0) < 0x80;
  const parsed = tryParse(isShort ? bytes.subarray(0, 2 + 0x7f) : bytes);
  if (!parsed) return isShort ? null : malformed('the DER');
  if (bytes.toString('latin1', parsed.length).replaceAll('\0', '').trim() !== '') {
    if (isShort) return null;
    fail('RSAD_R_BAD_KEY_FILE', 'other data follows the DER, perhaps a second key');
  }
  return decodeDer(parsed.node, passphrase);
}

/** By content, since a label may be wrong. */
function mayNeedPassphrase({ bytes, encryption }: PemBlock): boolean {
  return encryption !== null || isSshPrivate(bytes) || mayBeEncrypted(tryParse(bytes)?.node);
}

function decodePem(blocks: PemBlock[], passphrase: Passphrase): Material {
  const keys = blocks.filter(({ label }) => label.endsWith(' KEY') || label === 'PKCS12');
  checkDerSize(keys.reduce((total, { bytes }) => total + bytes.length, 0));
  // Each could cost a whole key derivation.
  if (keys.length > 1 && keys.filter(mayNeedPassphrase).length > 1) severalKeys();
  // Certificates count only when there is no key, and then the first: the leaf of a chain.
  const chosen = keys.length > 0 ? keys : blocks.filter(({ label }) => label.includes('CERTIFICATE')).slice(0, 1);
  return onlyKey(chosen, (block) => {
    if (block.encryption) return decodeEncryptedPem(block, passphrase);
    if (block.label.includes('CERTIFICATE')) return decodeDer(parse(block.bytes), null);
    return decodeBinary(block.bytes, passphrase) ?? malformed(`the ${block.label} block`);
  });
}

/** As with PEM, what stands around it is ignored: a comment, a code fence, a variable's name. */
function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text.slice(text.search(/[{[]/), Math.max(text.lastIndexOf('}'), text.lastIndexOf(']')) + 1));
  } catch {
    // The parser's message would quote the key.
    return null;
  }
}

function decodeJson(text: string): Material {
  const json =
    tryParseJson(text) ??
    tryParseJson(removeEscapes(text).replace(/\s+/g, ' ')) ??
    fail('RSAD_R_BAD_KEY_FILE', 'the JSON is damaged or cut short, or has a comment or a trailing comma in it');
  const { keys, kty } = json as { keys?: unknown; kty?: unknown };
  const list = kty === undefined ? (Array.isArray(json) ? json : keys) : [json];
  if (!Array.isArray(list)) fail('RSAD_R_BAD_KEY_FILE', 'the JSON is neither a JWK (it has no "kty") nor a JWK set');
  return onlyKey(list, (jwk) => decodeJwk(jwk ?? {}));
}

/** Undoes the escapes of JSON, a .env file or source code. Some JSON writers escape "+", "/" and "=" too. */
function removeEscapes(text: string): string {
  return text
    .replace(/\\{1,4}(?:r\\{1,4}n|[rn])/g, '\n')
    .replace(/\\{1,4}t/g, ' ')
    .replace(/\\u00([0-7][0-9a-f])/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))
    .replaceAll('\\/', '/');
}

function decodeWrapped(bytes: Buffer, passphrase: Passphrase, depth: number): Material | null {
  const binary = decodeBinary(bytes, passphrase);
  if (binary) return binary;
  const original = decodeText(bytes).trim();
  const text = removeEscapes(original).trim();
  if (text === '') fail('RSAD_R_BAD_KEY_FILE', 'the file is empty');
  if (text.startsWith('PuTTY-User-Key-File')) {
    unsupportedFormat('PuTTY keys', 'puttygen FILE -O private-openssh -o converted');
  }
  // Before PEM, or a private JWK that carries its certificate would be read as a public key.
  if (/"kty"\s{0,9}:/.test(original)) return decodeJson(original);
  const blocks = readPem(text);
  if (blocks.length > 0) return decodePem(blocks, passphrase);
  const lines = [...text.matchAll(SSH_LINE)];
  if (lines.length > 0) return onlyKey(lines, (line) => decodeSshPublic(Buffer.from(line[1] as string, 'base64')));
  if (/^[{[]/.test(original)) return decodeJson(original);

  if (depth === MAX_WRAPPINGS) return null;
  const inner = unwrap(text);
  return inner?.length ? decodeWrapped(inner, passphrase, depth + 1) : null;
}

/** Takes off one layer: a variable's name and quotes, a code fence, hexadecimal or base64. */
function unwrap(text: string): Buffer | null {
  const value = text.replace(ASSIGNMENT, '');
  if (/^["']/.test(value) && value.endsWith(value.charAt(0))) {
    return Buffer.from(value.slice(1, -1).replaceAll('\\"', '"').replaceAll('\\\\', '\\'));
  }
  if (value !== text) return Buffer.from(value);
  if (text.startsWith('```') && text.endsWith('```')) return Buffer.from(text.slice(text.indexOf('\n') + 1, -3));
  const compact = text.replace(/[\s:]+/g, '');
  return /^30[0-9a-f]+$/i.test(compact) ? Buffer.from(compact, 'hex') : fromBase64(text);
}

export function detectKey(bytes: Buffer, passphrase: Passphrase): Material {
  return (
    decodeWrapped(bytes, passphrase, 0) ??
    fail('RSAD_R_BAD_KEY_FILE', 'the file is not a key in PEM, DER, JWK, OpenSSH or PKCS #12 form')
  );
}
