import { setImmediate as nextTurn } from 'node:timers/promises';
import type { KeyRecord, VersionInfo, VersionRecord } from '../model/key-records.js';
import { sql } from './kysely.js';
import { sealLease } from './lease-rows.js';
import { bindObject, releaseObjects } from './object-rows.js';
import type { Tables } from './schema.js';
import type { Place } from './sealer.js';
import { type Reader, unlessDamaged, type Writer } from './store.js';

type KeyRow = Tables['keys'];
type InfoRow = Pick<Tables['key_versions'], 'key_id' | 'version' | 'retired' | 'info'>;
type SecretRow = Pick<Tables['key_versions'], 'key_id' | 'version' | 'secret'>;

const INFO_COLUMNS = ['key_id', 'version', 'retired', 'info'] as const;
const VERSIONS_PER_PAGE = 50;

/** Where a key's record is sealed. */
export const keyPlace = ({ id, name, owner }: Pick<KeyRow, 'id' | 'name' | 'owner'>): Place => ['key', id, name, owner];
/** A replica of format 1 would ignore a key's `algorithms`. It does not know this place, and so refuses the key. */
export const limitedKeyPlace = (key: Pick<KeyRow, 'id' | 'name' | 'owner'>): Place => [...keyPlace(key), 'algorithms'];
/** Where a version's description is sealed. */
export const infoPlace = (id: string, version: number, retired: number): Place => ['version', id, version, retired];
/** Where a version's numbers are sealed. */
export const secretPlace = (id: string, version: number): Place => ['secret', id, version];

export function openKey(reader: Reader, row: KeyRow): KeyRecord {
  const plain = reader.sealer.open(row.record, keyPlace(row));
  if (plain) return JSON.parse(plain.toString());
  return reader.unseal(row.record, limitedKeyPlace(row), `key ${row.name ?? row.id}`);
}

/** Null for a damaged row, whose alarm has then been raised. */
export function tryOpenKey(reader: Reader, row: KeyRow): KeyRecord | null {
  return unlessDamaged(() => openKey(reader, row));
}

export function openInfo(reader: Reader, { key_id, version, retired, info }: InfoRow): VersionInfo {
  return reader.unseal(info, infoPlace(key_id, version, retired), `version ${version} of the key`);
}

/** A version's numbers. */
export function openSecret(reader: Reader, { key_id, version, secret }: SecretRow): string {
  return reader.unseal(secret, secretPlace(key_id, version), `version ${version} of the key`);
}

/** As tryOpenKey. */
export function tryOpenInfo(reader: Reader, row: InfoRow): VersionInfo | null {
  return unlessDamaged(() => openInfo(reader, row));
}

export async function findKey(reader: Reader, by: 'id' | 'name', value: string): Promise<KeyRecord | null> {
  const row = await reader.db.selectFrom('keys').selectAll().where(by, '=', value).executeTakeFirst();
  return row ? openKey(reader, row) : null;
}

/** The names of keys in order, from after `after`. */
export async function keyNames({ db }: Reader, prefix: string, after: string, limit: number): Promise<string[]> {
  const rows = await db
    .selectFrom('keys')
    .select('name')
    .where('name', after < prefix ? '>=' : '>', after < prefix ? prefix : after)
    // No character of a name sorts after the tilde.
    .where('name', '<', `${prefix}~`)
    .orderBy('name')
    .limit(limit)
    .execute();
  return rows.map(({ name }) => name as string);
}

/** The keys that have these names, in order. */
export async function findKeys(reader: Reader, names: string[]): Promise<KeyRecord[]> {
  const rows = await reader.db.selectFrom('keys').selectAll().where('name', 'in', names).orderBy('name').execute();
  return rows.map((row) => openKey(reader, row));
}

/** `dueAt` is the end of a scratch key's lease, or when a named key next needs the scheduler. */
function changingColumns(writer: Writer, key: KeyRecord, dueAt: number | null): Omit<KeyRow, 'id' | 'name' | 'owner'> {
  return {
    due_at: dueAt,
    record: writer.seal(key, key.algorithms ? limitedKeyPlace(key) : keyPlace(key)),
    lease: key.name === null && dueAt !== null ? sealLease(writer, key.id, dueAt) : null,
    extra_bytes: key.extraBytes ?? 0,
  };
}

/** `dueAt` is the end of a scratch key's lease, or when a named key next needs the scheduler. */
export async function insertKey(writer: Writer, key: KeyRecord, dueAt: number | null): Promise<void> {
  const { id, name, owner } = key;
  await writer.db
    .insertInto('keys')
    .values({ id, name, owner, ...changingColumns(writer, key, dueAt) })
    .execute();
  writer.changes.push({ kind: 'key', id, name, restricts: false });
}

/** `restricts` says that the change may forbid an operation that is already queued. */
export async function updateKey(
  writer: Writer,
  key: KeyRecord,
  { dueAt, restricts }: { dueAt: number | null; restricts: boolean },
): Promise<void> {
  await writer.db
    .updateTable('keys')
    .set(changingColumns(writer, key, dueAt))
    .where('id', '=', key.id)
    .execute();
  writer.changes.push({ kind: 'key', id: key.id, name: key.name, restricts });
}

/** Destroys a key with all its versions. It takes the record, since only that can say that the time has come. */
export async function deleteKey(writer: Writer, { id, name }: KeyRecord): Promise<void> {
  await releaseObjects(writer, id);
  await writer.db.deleteFrom('keys').where('id', '=', id).execute();
  writer.changes.push({ kind: 'key', id, name, restricts: true });
  writer.erases = true;
}

/** How many scratch keys a principal holds. */
export async function countScratchKeys({ db }: Reader, owner: string): Promise<number> {
  const { count } = await db
    .selectFrom('keys')
    .select(db.fn.countAll().as('count'))
    .where('owner', '=', owner)
    .executeTakeFirstOrThrow();
  return Number(count);
}

/** The sum of `extraBytes` over a principal's scratch keys. */
export async function scratchBytes({ db }: Reader, owner: string): Promise<number> {
  const { bytes } = await db
    .selectFrom('keys')
    .select(db.fn.sum('extra_bytes').as('bytes'))
    .where('owner', '=', owner)
    // Written out, so that the partial index is used.
    .where(sql<boolean>`extra_bytes > 0`)
    .executeTakeFirstOrThrow();
  return Number(bytes ?? 0);
}

/** Rewrites the hints in a key's row, which have been found to disagree with its record. */
export async function mendHints(
  { db }: Writer,
  id: string,
  hints: Partial<Pick<KeyRow, 'due_at' | 'extra_bytes'>>,
): Promise<void> {
  await db.updateTable('keys').set(hints).where('id', '=', id).execute();
}

/**
 * Claims a named key that is due, so that other replicas leave it alone for `ms`. False if one has. A time further off
 * than a claim can be is ignored: the record says that the key is due.
 */
export async function claimKey({ db }: Writer, id: string, now: number, ms: number): Promise<boolean> {
  const result = await db
    .updateTable('keys')
    .set({ due_at: now + ms })
    .where('id', '=', id)
    .where((row) => row.or([row('due_at', 'is', null), row('due_at', '<=', now), row('due_at', '>', now + 2 * ms)]))
    .executeTakeFirst();
  return result.numUpdatedRows > 0n;
}

export async function findVersion(reader: Reader, id: string, version: number): Promise<VersionRecord | null> {
  const row = await reader.db
    .selectFrom('key_versions')
    .select([...INFO_COLUMNS, 'secret'])
    .where('key_id', '=', id)
    .where('version', '=', version)
    .executeTakeFirst();
  if (!row) return null;
  return {
    info: openInfo(reader, row),
    secret: openSecret(reader, row),
  };
}

/** Newest first, from below `before`. */
export async function listVersions(
  reader: Reader,
  id: string,
  limit: number,
  { before = 2 ** 31 - 1, live = false } = {},
): Promise<VersionInfo[]> {
  const query = reader.db
    .selectFrom('key_versions')
    .select(INFO_COLUMNS)
    .where('key_id', '=', id)
    .where('version', '<', before);
  const rows = await (live ? query.where('retired', '=', 0) : query).orderBy('version', 'desc').limit(limit).execute();
  return rows.map((row) => openInfo(reader, row));
}

/** All of a key's versions, newest first. Other work gets the main thread between pages. */
export async function* allVersions(reader: Reader, id: string): AsyncGenerator<VersionInfo> {
  for (let before: number | undefined; ; ) {
    const page: VersionInfo[] = await listVersions(reader, id, VERSIONS_PER_PAGE, { before });
    yield* page;
    if (page.length < VERSIONS_PER_PAGE) return;
    before = page.at(-1)?.version;
    await nextTurn();
  }
}

/** Undefined if the key was destroyed since it was read, or the row is missing. */
export async function primaryVersion(reader: Reader, key: KeyRecord): Promise<VersionInfo | undefined> {
  const [info] = await listVersions(reader, key.id, 1, { before: key.primaryVersion + 1 });
  return info?.version === key.primaryVersion ? info : undefined;
}

/** Whether the request with this id made one of the key's versions. */
export async function hasRequest(reader: Reader, id: string, requestId: string): Promise<boolean> {
  const row = await reader.db
    .selectFrom('key_versions')
    .select(INFO_COLUMNS)
    .where('key_id', '=', id)
    .where('request_id', '=', requestId)
    .executeTakeFirst();
  if (!row) return false;
  // A version from format 1 has only the column.
  const { requestId: sealed = requestId } = openInfo(reader, row);
  if (sealed !== requestId) throw reader.damaged(`the request id of version ${row.version} of a key was changed`);
  return true;
}

/** Adds a version, or rewrites one. */
export async function saveVersion(
  writer: Writer,
  key: Pick<KeyRecord, 'id' | 'name'>,
  { info, secret, object }: VersionRecord,
): Promise<void> {
  const { id } = key;
  const retired = Number(info.retired);
  const values = {
    retired,
    info: writer.seal(info, infoPlace(id, info.version, retired)),
    secret: writer.seal(secret, secretPlace(id, info.version)),
  };
  await writer.db
    .insertInto('key_versions')
    .values({ key_id: id, version: info.version, request_id: info.requestId ?? null, chain: null, ...values })
    .onConflict((on) => on.columns(['key_id', 'version']).doUpdateSet(values))
    .execute();
  if (object !== undefined) await bindObject(writer, key, info.version, object);
}
