// The routes that describe and list keys. A key that waits to be destroyed looks gone, as it would be in Vault.
import { createPublicKey } from 'node:crypto';
import { fail, invalid, quote } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import { refTo } from '../keys/cache.js';
import { chainAsPem } from '../keys/certificates.js';
import { listKeys as listPage } from '../keys/list.js';
import type { KeyRecord, VersionInfo } from '../model/key-records.js';
import { ABANDONED } from '../pool/lane.js';
import { findKey, listVersions } from '../store/key-rows.js';
import { DELETION_ALLOWED, isMarked } from './key-labels.js';
import type { Reply, RouteHandler, RouteRequest, TransitServices } from './types.js';

/** As many as the cache holds of a key. */
const CACHED_VERSIONS = 100;
/** Each of these takes about half a millisecond of the main thread. */
const VERSIONS_PER_TURN = 8;
const KEYS_PER_PAGE = 1000;

const publicKeys = new WeakMap<VersionInfo, string>();

/** Refuses a key that has been deleted. */
function checkPresent(name: string, key: KeyRecord | null): KeyRecord {
  if (!key) fail('RSAD_R_KEY_NOT_FOUND', quote(name));
  if (key.deleteAt === null) return key;
  const until = new Date(key.deleteAt).toISOString();
  fail('RSAD_R_KEY_NOT_FOUND', `${quote(name)} was deleted; "rsad key restore" brings it back until ${until}`);
}

/** From the store and not the cache, for a decision that must see what another replica has just done. */
export async function storedKey({ store }: TransitServices, name: string): Promise<KeyRecord> {
  return checkPresent(name, await store.read((reader) => findKey(reader, 'name', name)));
}

/** Newest first, from the primary down. The caller pays for each part with a turn. */
export async function versionsInStore(
  { store }: TransitServices,
  caller: Caller,
  key: KeyRecord,
  { live }: { live: boolean },
): Promise<VersionInfo[]> {
  const versions: VersionInfo[] = [];
  for (;;) {
    const before = versions.at(-1)?.version ?? key.primaryVersion + 1;
    const page = await store.read((reader) => listVersions(reader, key.id, VERSIONS_PER_TURN, { before, live }));
    versions.push(...page);
    if (page.length < VERSIONS_PER_TURN) return versions;
    await nextTurnOf(caller);
  }
}

async function nextTurnOf(caller: Caller): Promise<void> {
  await caller.principal.turns.next();
  if (caller.isGone()) throw ABANDONED;
}

/** A key with its versions that are in use, newest first. One that is staged is left out: it does not sign yet. */
async function keyWithVersions(
  services: TransitServices,
  caller: Caller,
  name: string,
): Promise<{ key: KeyRecord; versions: VersionInfo[] }> {
  const { record, versions } = await services.keys.liveVersions(refTo(name), caller.principal);
  const key = checkPresent(name, record);
  const all =
    versions.length < CACHED_VERSIONS ? versions : await versionsInStore(services, caller, key, { live: true });
  return { key, versions: all.filter(({ version }) => version <= key.primaryVersion) };
}

/** An object with a member for each version. */
async function byVersion<T>(
  caller: Caller,
  versions: VersionInfo[],
  describe: (info: VersionInfo) => T | Promise<T>,
): Promise<Record<number, T>> {
  const values: Record<number, T> = {};
  for (const [index, info] of versions.entries()) {
    if (index > 0 && index % VERSIONS_PER_TURN === 0) await nextTurnOf(caller);
    values[info.version] = await describe(info);
  }
  return values;
}

function publicKeyOf(info: VersionInfo): string {
  const known = publicKeys.get(info);
  if (known) return known;
  const key = createPublicKey({ key: { kty: 'RSA', n: info.jwk?.n, e: info.jwk?.e }, format: 'jwk' });
  const pem = key.export({ type: 'spki', format: 'pem' }) as string;
  publicKeys.set(info, pem);
  return pem;
}

/** Transit's name for a key of this version's size. */
export function typeOf({ bits }: VersionInfo): string {
  return `rsa-${bits}`;
}

/** What a read answers, and what the routes that change a key answer too. */
export async function describeKey(
  services: TransitServices,
  caller: Caller,
  name: string,
): Promise<Reply & { data: { type: string }; warnings: string[] }> {
  const { key, versions } = await keyWithVersions(services, caller, name);
  const primary = versions[0] as VersionInfo;
  const isPrivate = primary.hasPrivateKey && !key.disabled;
  const decrypts = key.usages.some((usage) => usage.startsWith('decrypt'));
  const data = {
    name,
    type: typeOf(primary),
    latest_version: key.primaryVersion,
    keys: await byVersion(caller, versions, async (info) => ({
      name: typeOf(info),
      public_key: publicKeyOf(info),
      creation_time: new Date(info.createdAt).toISOString(),
      certificate_chain: chainAsPem(await services.keys.chainOf(key, info)),
    })),
    min_available_version: 0,
    min_decryption_version: versions.at(-1)?.version,
    min_encryption_version: key.olderVersionsSign ? 0 : key.primaryVersion,
    deletion_allowed: isMarked(key, DELETION_ALLOWED),
    exportable: key.exportable && !services.settings.forbidExport,
    allow_plaintext_backup: false,
    derived: false,
    auto_rotate_period: key.rotation?.periodSeconds ?? 0,
    supports_signing: isPrivate && key.usages.includes('sign'),
    supports_encryption: !key.disabled && decrypts,
    supports_decryption: isPrivate && decrypts,
    supports_derivation: false,
  };
  return { data, warnings: key.disabled ? [`the key is disabled; "rsad key enable ${name}" undoes that`] : [] };
}

/** Describes one key. */
export const readKey: RouteHandler = (services, caller, { name }) => describeKey(services, caller, name);

/** The names of the keys on which the caller has any grant. `after` and `limit` are OpenBao's. */
export const listKeys: RouteHandler = async ({ store }, caller, { fields }) => {
  const after = fields.word('after') ?? '';
  const limit = fields.count('limit') || Infinity;
  const names: string[] = [];
  let pageToken = '';
  do {
    const page = await listPage(store, caller.principal, {
      pageSize: KEYS_PER_PAGE,
      pageToken,
      prefix: '',
      labels: {},
    });
    for (const [{ name, deleteAt }] of page.keys) if (name && name > after && deleteAt === null) names.push(name);
    pageToken = page.nextPageToken;
    if (pageToken) {
      // Each further page would have been a call of its own.
      caller.principal.rate.charge(1);
      await nextTurnOf(caller);
    }
  } while (pageToken && names.length < limit);
  // Vault's clients expect a 404 for an empty list.
  if (names.length === 0) fail('RSAD_R_KEY_NOT_FOUND', 'there is no key that this caller has a grant on');
  return { data: { keys: names.slice(0, limit) } };
};

async function exportParts(
  services: TransitServices,
  caller: Caller,
  { name, option, fields }: RouteRequest,
  partOf: (key: KeyRecord, info: VersionInfo) => string | Promise<string>,
): Promise<Reply> {
  if (![undefined, 'pem'].includes(fields.word('format'))) invalid('format', 'pem, or left out');
  const { key, versions } = await keyWithVersions(services, caller, name);
  const asked = option === 'latest' ? String(key.primaryVersion) : option?.replace(/^v/, '');
  const chosen = versions.filter(({ version }) => asked === undefined || asked === String(version));
  if (chosen.length === 0)
    fail('RSAD_R_VERSION_NOT_FOUND', `${quote(name)} has no version ${quote(asked ?? '')} in use`);
  const keys = await byVersion(caller, chosen, (info) => partOf(key, info));
  return { data: { name, type: typeOf(versions[0] as VersionInfo), keys } };
}

/** The public key of each version, or of the one in the path. */
export const exportPublicKeys: RouteHandler = (services, caller, request) =>
  exportParts(services, caller, request, (_key, info) => publicKeyOf(info));

/** The same for certificate chains. A version that has none gives an empty text. */
export const exportChains: RouteHandler = (services, caller, request) =>
  exportParts(services, caller, request, async (key, info) => chainAsPem(await services.keys.chainOf(key, info)));
