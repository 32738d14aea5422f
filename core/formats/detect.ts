// Finds the one key in a file, whatever its format and whatever it was wrapped in on the way.
import { fail } from '../errors/error-queue.js';
import { isPrivate, type Material } from '../key/material.js';
import { decodeText } from '../util/text.js';
import { checkDerSize, malformed, parse, tryParse } from './asn1.js';
import { decodeDer, mayBeEncrypted } from './der.js';
import { decodeJwk } from './jwk.js';
import { decodeSpki } from './key-info.js';
import { decodeMicrosoftBlob, isMicrosoftBlob } from './microsoft-blob.js';
import { decodeSshPrivate, decodeSshPublic, OPENSSH_MAGIC } from './openssh.js';
import type { Passphrase } from './passphrase.js';
import { decodeEncryptedPem, fromBase64, type PemBlock, readPem } from './pem.js';
import { checkNoAlias } from './pkcs12.js';
import { decodeXmlKey, findXmlKeys } from './xml.js';

/** What opens a file, and chooses among its keys. */
interface Options {
  passphrase: Passphrase;
  alias: string | null;
}

/** PEM in base64 in a JSON string is three wrappings, and the most that is seen. */
const MAX_WRAPPINGS = 3;
const MAX_KEYS = 8;
const SSH_LINE = /(?:^|\s)(?:ssh|ecdsa|sk)-[\w@.-]{1,60}[ \t]+(AAAA[\w+/]+={0,2})/g;
const JWK_MEMBER = /"kty"\s{0,9}:/;
const ASSIGNMENT = /^(?:export )?[A-Za-z_]\w{0,99}=(?=[^=\s])/;
const JAVA_KEY_STORE = /^(feedfeed|cececece)$/;
const PVK_MAGIC = '1ef1b5b0';
/** DER, a CryptoAPI blob or a CNG blob. */
const HEXADECIMAL_KEY = /^(?:30|0[67]02|525341)[0-9a-f]+$/i;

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

/** The binary formats that are not DER. */
function decodeOtherBinary(bytes: Buffer, passphrase: Passphrase): Material | null {
  if (isMicrosoftBlob(bytes)) return decodeMicrosoftBlob(bytes);
  if (isSshPrivate(bytes)) return decodeSshPrivate(bytes, passphrase);
  // The length of a short name.
  if (bytes.subarray(0, 3).equals(Buffer.alloc(3)) && bytes[3]) return decodeSshPublic(bytes);
  if (JAVA_KEY_STORE.test(bytes.toString('hex', 0, 4))) {
    unsupportedFormat(
      'JKS and JCEKS key stores',
      'keytool -importkeystore -srckeystore FILE -destkeystore converted.p12 -deststoretype pkcs12',
    );
  }
  if (bytes.toString('hex', 0, 4) === PVK_MAGIC) {
    unsupportedFormat(
      'PVK files',
      'openssl rsa -provider legacy -provider default -inform PVK -in FILE -aes256 -out converted.pem',
    );
  }
  return null;
}

function decodeBinary(bytes: Buffer, { passphrase, alias }: Options): Material | null {
  if (bytes[0] !== 0x30) {
    const key = decodeOtherBinary(bytes, passphrase);
    if (key) checkNoAlias(alias);
    return key;
  }
  // A SEQUENCE. One with a short length could also be text that begins with "0".
  const isShort = (bytes[1] ?? 0) < 0x80;
  const parsed = tryParse(isShort ? bytes.subarray(0, 2 + 0x7f) : bytes);
  if (!parsed) return isShort ? null : malformed('the DER');
  if (bytes.toString('latin1', parsed.length).replaceAll('\0', '').trim() !== '') {
    if (isShort) return null;
    fail('RSAD_R_BAD_KEY_FILE', 'other data follows the DER, perhaps a second key');
  }
  return decodeDer(parsed.node, passphrase, alias);
}

/** By content, since a label may be wrong. */
function mayNeedPassphrase({ bytes, encryption }: PemBlock): boolean {
  return encryption !== null || isSshPrivate(bytes) || mayBeEncrypted(tryParse(bytes)?.node);
}

function decodePem(blocks: PemBlock[], options: Options): Material {
  const keys = blocks.filter(({ label }) => label.endsWith(' KEY') || label === 'PKCS12');
  checkDerSize(keys.reduce((total, { bytes }) => total + bytes.length, 0));
  // Each could cost a whole key derivation.
  if (keys.length > 1 && keys.filter(mayNeedPassphrase).length > 1) severalKeys();
  // Certificates count only when there is no key, and then the first: the leaf of a chain.
  const chosen = keys.length > 0 ? keys : blocks.filter(({ label }) => label.includes('CERTIFICATE')).slice(0, 1);
  return onlyKey(chosen, (block) => {
    if (block.encryption) {
      checkNoAlias(options.alias);
      return decodeEncryptedPem(block, options.passphrase);
    }
    if (block.label.includes('CERTIFICATE')) return decodeDer(parse(block.bytes), null, options.alias);
    return decodeBinary(block.bytes, options) ?? malformed(`the ${block.label} block`);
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

/** The reply of AWS KMS's GetPublicKey. */
function decodeAwsPublicKey(value: unknown): Material {
  const bytes = typeof value === 'string' ? fromBase64(value) : null;
  return decodeSpki(parse(bytes ?? fail('RSAD_R_BAD_KEY_FILE', `the JSON's "PublicKey" is not base64`)));
}

function decodeJson(text: string): Material {
  const json =
    tryParseJson(text) ??
    tryParseJson(removeEscapes(text).replace(/\s+/g, ' ')) ??
    fail('RSAD_R_BAD_KEY_FILE', 'the JSON is damaged or cut short, or has a comment or a trailing comma in it');
  const { keys, kty, PublicKey } = json as Record<string, unknown>;
  if (kty === undefined && keys === undefined && PublicKey !== undefined) return decodeAwsPublicKey(PublicKey);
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

/** The text formats that are not PEM. `text` is `original` without its escapes. */
function decodeOtherText(original: string, text: string): Material | null {
  if (JWK_MEMBER.test(original)) return decodeJson(original);
  const lines = [...text.matchAll(SSH_LINE)];
  if (lines.length > 0) return onlyKey(lines, (line) => decodeSshPublic(Buffer.from(line[1] as string, 'base64')));
  const xmlKeys = findXmlKeys(text);
  if (xmlKeys.length > 0) return onlyKey(xmlKeys, decodeXmlKey);
  return /^[{[]|"PublicKey"\s{0,9}:/.test(original) ? decodeJson(original) : null;
}

function decodeWrapped(bytes: Buffer, options: Options, depth: number): Material | null {
  const binary = decodeBinary(bytes, options);
  if (binary) return binary;
  const original = decodeText(bytes).trim();
  const text = removeEscapes(original).trim();
  if (text === '') fail('RSAD_R_BAD_KEY_FILE', 'the file is empty');
  if (text.startsWith('PuTTY-User-Key-File')) {
    unsupportedFormat('PuTTY keys', 'puttygen FILE -O private-openssh -o converted');
  }
  // A private JWK that carries its certificate must not be read as a public key.
  const blocks = JWK_MEMBER.test(original) ? [] : readPem(text);
  if (blocks.length > 0) return decodePem(blocks, options);
  const key = decodeOtherText(original, text);
  if (key) {
    checkNoAlias(options.alias);
    return key;
  }

  if (depth === MAX_WRAPPINGS) return null;
  const inner = unwrap(text);
  return inner?.length ? decodeWrapped(inner, options, depth + 1) : null;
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
  return HEXADECIMAL_KEY.test(compact) ? Buffer.from(compact, 'hex') : fromBase64(text);
}

export function detectKey(bytes: Buffer, options: Options): Material {
  return (
    decodeWrapped(bytes, options, 0) ??
    fail(
      'RSAD_R_BAD_KEY_FILE',
      'the file is not a key in PEM, DER, JWK, OpenSSH or PKCS #12 form, nor .NET XML or a Microsoft key blob',
    )
  );
}
