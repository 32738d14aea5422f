// Reads the JSON of Vault's transit export route, and stores its versions under their own numbers.
import { createHash, createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import type { ImportKeyOptions, KeyVersionInfo, RsadClient } from '../client/index.js';
import { decodeText, isRecord, quote } from '../core/internal.js';
import { CliError, EXIT } from './exit-codes.js';
import { allPages } from './remote.js';

/** One version of an exported key. */
export interface ExportedVersion {
  version: number;
  /** The key file. */
  bytes: Buffer;
  /** As the server gives it: the SHA-256 of its SubjectPublicKeyInfo. */
  fingerprint: string;
  /** False in an export of public keys. */
  hasPrivateKey: boolean;
}

const HOW = 'make it with "vault read -format=json transit/export/signing-key/NAME"';

function parse(file: Uint8Array): Record<string, unknown> {
  const text = decodeText(file);
  if (text.trim() === '') throw new CliError(`the export is empty, as it is when Vault has refused it; ${HOW}`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // The parser's own message would quote a private key.
    throw new CliError(`the export is not plain JSON in UTF-8 or UTF-16, or is cut short; ${HOW}`);
  }
  if (!isRecord(json)) throw new CliError(`the export is not a JSON object; ${HOW}`);
  if (Array.isArray(json.errors))
    throw new CliError(`the file holds Vault's error, and no key: ${quote(json.errors.join('; '))}`);
  if (json.wrap_info) throw new CliError('the export is a wrapped response; "vault unwrap -format=json" opens it');
  return isRecord(json.data) ? json.data : json;
}

/** Null unless it is PEM, or the DER that OpenBao's `format=der` gives. */
function keyIn(bytes: Buffer, { isPem }: { isPem: boolean }): KeyObject | null {
  const readers = isPem
    ? [() => createPrivateKey(bytes), () => createPublicKey(bytes)]
    : [
        () => createPrivateKey({ key: bytes, format: 'der', type: 'pkcs8' }),
        () => createPublicKey({ key: bytes, format: 'der', type: 'spki' }),
      ];
  for (const read of readers) {
    try {
      return read();
    } catch {}
  }
  return null;
}

function readVersion(number: string, text: unknown): ExportedVersion {
  if (!/^[1-9]\d{0,5}$/.test(number))
    throw new CliError(`the export's "keys" must be named by version numbers, from 1 to 999999; ${HOW}`);
  if (typeof text !== 'string')
    throw new CliError(`version ${number} is a description, and not a key: the file is not an export; ${HOW}`);
  if (text === '') throw new CliError(`version ${number} is empty, as it is when Vault has only its public half`);
  const isPem = text.includes('-----BEGIN');
  const bytes = isPem ? Buffer.from(text.trim()) : Buffer.from(text, 'base64');
  const key = keyIn(bytes, { isPem });
  if (key?.asymmetricKeyType !== 'rsa') throw new CliError(`version ${number} is not an RSA key; ${HOW}`);
  const hasPrivateKey = key.type === 'private';
  const spki = (hasPrivateKey ? createPublicKey(key) : key).export({ type: 'spki', format: 'der' });
  const fingerprint = createHash('sha256').update(spki).digest('hex');
  return { version: Number(number), bytes, fingerprint, hasPrivateKey };
}

/** The versions, oldest first. It takes the whole response, or its `data`. */
export function readVaultExport(file: Uint8Array): ExportedVersion[] {
  const { type, keys } = parse(file);
  if (typeof type === 'string' && !type.trim().toLowerCase().startsWith('rsa-'))
    throw new CliError(`the exported key is of the type ${quote(type)}, and rsad holds only RSA keys`);
  if (!isRecord(keys) || Object.keys(keys).length === 0) throw new CliError(`the export has no "keys"; ${HOW}`);
  return Object.entries(keys)
    .map(([number, text]) => readVersion(number, text))
    .sort((a, b) => a.version - b.version);
}

/** By number. Empty if there is no such key. It refuses a deleted key, whose versions will not stay. */
async function storedVersions(client: RsadClient, name: string): Promise<Map<number, KeyVersionInfo>> {
  try {
    if ((await client.getKey(name)).state === 'pending-deletion') {
      const advice = `run "rsad key restore ${name}" first, or choose another name`;
      throw new CliError(`${name} is waiting to be destroyed, so nothing was imported; ${advice}`, EXIT.failed);
    }
    const versions = await allPages(
      (page) => client.listKeyVersions(name, page),
      (page) => page.versions,
    );
    return new Map(versions.map((info) => [info.version, info]));
  } catch (error) {
    if ((error as { code?: string }).code === 'RSAD_R_KEY_NOT_FOUND') return new Map();
    throw error;
  }
}

/** Refuses to add to a key that is not this export's, or that has no room for one of its versions. */
function checkContinues(name: string, stored: Map<number, KeyVersionInfo>, exported: ExportedVersion[]): void {
  const latest = Math.max(0, ...stored.keys());
  const refuse = (why: string): never => {
    throw new CliError(`${why}, so nothing was imported; choose another name`, EXIT.failed);
  };
  for (const { version, fingerprint, hasPrivateKey } of exported) {
    const present = stored.get(version);
    if (present && present.fingerprint !== fingerprint) refuse(`version ${version} of ${name} is already another key`);
    if (present && hasPrivateKey && !present.hasPrivateKey)
      refuse(`version ${version} of ${name} is only the public key, and cannot be given its private half`);
    if (!present && version < latest) refuse(`${name} lacks version ${version}, and already has version ${latest}`);
  }
  if (stored.size > 0 && !exported.some(({ version }) => stored.has(version)))
    refuse(`${name} already exists, and shares no version with the export`);
}

/** Imports the versions that the key lacks, so it is safe to run again. `options` apply when the key is created. */
export async function importVaultExport(
  client: RsadClient,
  name: string,
  exported: ExportedVersion[],
  options: ImportKeyOptions,
): Promise<{ imported: number[]; alreadyThere: number[] }> {
  const stored = await storedVersions(client, name);
  checkContinues(name, stored, exported);
  const imported: number[] = [];
  for (const { version, bytes } of exported.filter((each) => !stored.has(each.version))) {
    if (stored.size + imported.length === 0) await client.importKey(name, bytes, { ...options, version });
    else await client.importKeyVersion(name, bytes, { allowWeak: options.allowWeak, version });
    imported.push(version);
  }
  return { imported, alreadyThere: exported.map(({ version }) => version).filter((version) => stored.has(version)) };
}
