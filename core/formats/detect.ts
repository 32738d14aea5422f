// Finds the one key in a file, whatever its format and whatever it was wrapped in on the way.
import { fail } from '../error-queue.js';
import { isPrivate, type Material } from '../material.js';
import { decodeText } from '../text.js';
import { malformed, parse, tryParse } from './asn1.js';
import { decodeDer } from './der.js';
import { decodeJwk } from './jwk.js';
import { decodeSshPrivate, decodeSshPublic, OPENSSH_MAGIC } from './openssh.js';
import type { Passphrase } from './passphrase.js';
import { decodeEncryptedPem, fromBase64, type PemBlock, readPem } from './pem.js';

/** PEM in base64 in a JSON string is three wrappings, and the most that is seen. */
const MAX_WRAPPINGS = 3;
const MAX_KEYS = 8;
const SSH_LINE = /(?:^|\s)(?:ssh|ecdsa|sk)-[\w@.-]{1,60}[ \t]+(AAAA[\w+/]+={0,2})/g;

function severalKeys(): never {
  fail('RSAD_R_BAD_KEY_FILE', 'the file holds more than one key; keep only the one that you mean');
}

/** The same key twice, or a private key beside its public half, is still one key. */
function onlyKey<T>(items: T[], decode: (item: T) => Material): Material {
  if (items.length > MAX_KEYS) severalKeys();
  const keys = items.map(decode);
  if (new Set(keys.map(({ n }) => n)).size > 1) severalKeys();
  return keys.find(isPrivate) ?? keys[0] ?? fail('RSAD_R_BAD_KEY_FILE', 'the file holds no key');
}

function decodeBinary(bytes: Buffer, passphrase: Passphrase): Material | null {
  if (bytes.toString('latin1', 0, OPENSSH_MAGIC.length) === OPENSSH_MAGIC) return decodeSshPrivate(bytes, passphrase);
  if (bytes.subarray(0, 3).equals(Buffer.alloc(3))) return decodeSshPublic(bytes);
  // A SEQUENCE. One with a short length could also be text that begins with "0".
  if (bytes[0] !== 0x30) return null;
  const parsed = tryParse(bytes);
  if (!parsed) return (bytes[1] ?? 0) >= 0x80 ? malformed('the DER') : null;
  if (bytes.toString('latin1', parsed.length).replaceAll('\0', '').trim() !== '') {
    if ((bytes[1] ?? 0) < 0x80) return null;
    fail('RSAD_R_BAD_KEY_FILE', 'other data follows the DER, perhaps a second key');
  }
  return decodeDer(parsed.node, passphrase);
}

function decodePem(blocks: PemBlock[], passphrase: Passphrase): Material {
  const keys = blocks.filter(({ label }) => label.endsWith(' KEY'));
  // Each could cost a whole key derivation.
  if (keys.filter(({ label, encryption }) => encryption || /ENCRYPTED|OPENSSH/.test(label)).length > 1) severalKeys();
  // Certificates count only when there is no key, and then the first: the leaf of a chain.
  const chosen = keys.length > 0 ? keys : blocks.filter(({ label }) => label.includes('CERTIFICATE')).slice(0, 1);
  return onlyKey(chosen, (block) => {
    if (block.encryption) return decodeEncryptedPem(block, passphrase);
    if (block.label.includes('CERTIFICATE')) return decodeDer(parse(block.bytes), null);
    return decodeBinary(block.bytes, passphrase) ?? malformed(`the ${block.label} block`);
  });
}

function decodeJson(text: string): Material {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // The parser's message would quote the key.
    malformed('the JSON');
  }
  const { keys, kty } = json as { keys?: unknown; kty?: unknown };
  const list = kty === undefined ? (Array.isArray(json) ? json : keys) : [json];
  if (!Array.isArray(list)) fail('RSAD_R_BAD_KEY_FILE', 'the JSON is neither a JWK nor a JWK set');
  return onlyKey(list, (jwk) => decodeJwk(jwk ?? {}));
}

function decodeWrapped(bytes: Buffer, passphrase: Passphrase, depth: number): Material | null {
  const binary = decodeBinary(bytes, passphrase);
  if (binary) return binary;
  const original = decodeText(bytes).trim();
  // As it stands in JSON, a .env file or source code.
  const text = original.replace(/\\{1,4}[rn]/g, '\n').replaceAll('\\/', '/');
  if (text === '') fail('RSAD_R_BAD_KEY_FILE', 'the file is empty');
  if (text.startsWith('PuTTY-User-Key-File')) {
    fail(
      'RSAD_R_BAD_KEY_FILE',
      'PuTTY keys are not supported; convert the file with: puttygen FILE -O private-openssh -o converted',
    );
  }
  const blocks = readPem(text);
  if (blocks.length > 0) return decodePem(blocks, passphrase);
  if (/^[{[]/.test(original)) return decodeJson(original);
  const lines = [...text.matchAll(SSH_LINE)];
  if (lines.length > 0) return onlyKey(lines, (line) => decodeSshPublic(Buffer.from(line[1] as string, 'base64')));

  if (depth === MAX_WRAPPINGS) return null;
  const inner = unwrap(text);
  return inner?.length ? decodeWrapped(inner, passphrase, depth + 1) : null;
}

/** Takes off one layer of quotes, hexadecimal or base64. */
function unwrap(text: string): Buffer | null {
  if (/^["']/.test(text) && text.endsWith(text.charAt(0))) return Buffer.from(text.slice(1, -1).replaceAll('\\"', '"'));
  const compact = text.replace(/[\s:]+/g, '');
  return /^30[0-9a-f]+$/i.test(compact) ? Buffer.from(compact, 'hex') : fromBase64(text);
}

export function detectKey(bytes: Buffer, passphrase: Passphrase): Material {
  return (
    decodeWrapped(bytes, passphrase, 0) ??
    fail('RSAD_R_BAD_KEY_FILE', 'the file is not a key in PEM, DER, JWK, OpenSSH or PKCS #12 form')
  );
}
