import type { KeyRecord, VersionInfo, VersionRecord } from '../model/key-records.js';
import { bindObject } from './object-rows.js';
import type { Tables } from './schema.js';
import type { Place } from './sealer.js';
import type { Reader, Writer } from './store.js';

type KeyRow = Tables['keys'];
type InfoRow = Pick<Tables['key_versions'], 'key_id' | 'version' | 'retired' | 'info'>;

const INFO_COLUMNS = ['key_id', 'version', 'retired', 'info'] as const;

const keyPlace = ({ id, name, owner }: Pick<KeyRow, 'id' | 'name' | 'owner'>): Place => ['key', id, name, owner];
const infoPlace = (id: string, version: number, retired: number): Place => ['version', id, version, retired];
const secretPlace = (id: string, version: number): Place => ['secret', id, version];

export function openKey(reader: Reader, row: KeyRow): KeyRecord {
  return reader.unseal(row.record, keyPlace(row), `key ${row.name ?? row.id}`);
}

export function openInfo(reader: Reader, { key_id, version, retired, info }: InfoRow): VersionInfo {
  return reader.unseal(info, infoPlace(key_id, version, retired), `version ${version} of the key`);
}

export async function findKey(reader: Reader, by: 'id' | 'name', value: string): Promise<KeyRecord | null> {
  const row = await reader.db.selectFrom('keys').selectAll().where(by, '=', value).executeTakeFirst();
  return row ? openKey(reader, row) : null;
}

/** Named keys in order, from after `after`. Each is unsealed only when asked for. */
export async function scanKeys(
  reader: Reader,
  prefix: string,
  after: string,
  limit: number,
): Promise<{ name: string; open(): KeyRecord }[]> {
  const rows = await reader.db
    .selectFrom('keys')
    .selectAll()
    .where('name', after < prefix ? '>=' : '>', after < prefix ? prefix : after)
    // No character of a name sorts after the tilde.
    .where('name', '<', `${prefix}~`)
    .orderBy('name')
    .limit(limit)
    .execute();
  return rows.map((row) => ({ name: row.name as string, open: () => openKey(reader, row) }));
}

export async function insertKey(writer: Writer, key: KeyRecord, dueAt: number | null): Promise<void> {
  const { id, name, owner } = key;
  await writer.db
    .insertInto('keys')
    .values({ id, name, owner, due_at: dueAt, record: writer.seal(key, keyPlace(key)) })
    .execute();
  writer.changes.push({ kind: 'key', id, name, restricts: false });
}

export async function updateKey(
  writer: Writer,
  key: KeyRecord,
  dueAt: number | null,
  restricts: boolean,
): Promise<void> {
  await writer.db
    .updateTable('keys')
    .set({ due_at: dueAt, record: writer.seal(key, keyPlace(key)) })
    .where('id', '=', key.id)
    .execute();
  writer.changes.push({ kind: 'key', id: key.id, name: key.name, restricts });
}

export async function deleteKey(writer: Writer, { id, name }: Pick<KeyRecord, 'id' | 'name'>): Promise<void> {
  await writer.db.deleteFrom('keys').where('id', '=', id).execute();
  writer.changes.push({ kind: 'key', id, name, restricts: true });
}

export async function countScratchKeys({ db }: Reader, owner: string): Promise<number> {
  const { count } = await db
    .selectFrom('keys')
    .select(db.fn.countAll().as('count'))
    .where('owner', '=', owner)
    .executeTakeFirstOrThrow();
  return Number(count);
}

/** Moves the end of scratch keys' leases forward: those of one owner, or with null, everyone's. */
export async function extendLeases(
  { db }: Writer,
  until: number,
  only: { owner: string; ids: string[] } | null,
): Promise<void> {
  const update = db.updateTable('keys').set({ due_at: until }).where('due_at', '<', until);
  await (only
    ? update.where('owner', '=', only.owner).where('id', 'in', only.ids)
    : update.where('owner', '>', '')
  ).execute();
}

/** The keys that next need the scheduler, soonest first. */
export async function keysByDueTime(
  { db }: Reader,
  limit: number,
): Promise<{ id: string; name: string | null; dueAt: number }[]> {
  const rows = await db
    .selectFrom('keys')
    .select(['id', 'name', 'due_at'])
    .where('due_at', 'is not', null)
    .orderBy('due_at')
    .limit(limit)
    .execute();
  return rows.map(({ id, name, due_at }) => ({ id, name, dueAt: due_at as number }));
}

/** Puts off a key that is due, so that other replicas leave it alone. False if it is not due any more. */
export async function claimKey({ db }: Writer, id: string, until: number): Promise<boolean> {
  const result = await db
    .updateTable('keys')
    .set({ due_at: until })
    .where('id', '=', id)
    .where('due_at', '<=', Date.now())
    .executeTakeFirst();
  return result.numUpdatedRows > 0n;
}

export async function findVersion(reader: Reader, id: string, version: number): Promise<VersionRecord | null> {
  const row = await reader.db
    .selectFrom('key_versions')
    .selectAll()
    .where('key_id', '=', id)
    .where('version', '=', version)
    .executeTakeFirst();
  if (!row) return null;
  return {
    info: openInfo(reader, row),
    secret: reader.unseal(row.secret, secretPlace(id, version), `version ${version} of the key`),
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

/** Undefined if the key was destroyed since it was read. */
export async function primaryVersion(reader: Reader, key: KeyRecord): Promise<VersionInfo | undefined> {
  return (await listVersions(reader, key.id, 1, { before: key.primaryVersion + 1 }))[0];
}

export async function hasRequest({ db }: Reader, id: string, requestId: string): Promise<boolean> {
  const query = db
    .selectFrom('key_versions')
    .select('version')
    .where('key_id', '=', id)
    .where('request_id', '=', requestId);
  return (await query.executeTakeFirst()) !== undefined;
}

/** Adds a version, or rewrites one. */
export async function saveVersion(
  writer: Writer,
  id: string,
  { info, secret, object }: VersionRecord,
  requestId: string | null = null,
): Promise<void> {
  const retired = Number(info.retired);
  const values = {
    retired,
    info: writer.seal(info, infoPlace(id, info.version, retired)),
    secret: writer.seal(secret, secretPlace(id, info.version)),
  };
  await writer.db
    .insertInto('key_versions')
    .values({ key_id: id, version: info.version, request_id: requestId, ...values })
    .onConflict((on) => on.columns(['key_id', 'version']).doUpdateSet(values))
    .execute();
  if (object !== undefined) await bindObject(writer, id, info.version, object);
}
