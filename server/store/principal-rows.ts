import type { PrincipalRecord } from '../model/principals.js';
import type { Tables } from './schema.js';
import type { Sealer } from './sealer.js';
import type { Reader, Writer } from './store.js';

/** Keyed, so that the database alone can neither check a guess nor be given a new token. */
export function tokenCredential(sealer: Sealer, token: string): string {
  return `token:${sealer.mac(['token', token])}`;
}

export function certificateCredential(identity: string): string {
  return `certificate:${identity}`;
}

/** Fails as damage if any column was changed. */
export function openPrincipal(reader: Reader, { name, credential, record }: Tables['principals']): PrincipalRecord {
  return reader.unseal(record, ['principal', name, credential], `principal ${name}`);
}

export async function findPrincipal(
  reader: Reader,
  by: 'name' | 'credential',
  value: string,
): Promise<PrincipalRecord | null> {
  const row = await reader.db.selectFrom('principals').selectAll().where(by, '=', value).executeTakeFirst();
  return row ? openPrincipal(reader, row) : null;
}

export async function listPrincipals(reader: Reader, after: string, limit: number): Promise<PrincipalRecord[]> {
  const rows = await reader.db
    .selectFrom('principals')
    .selectAll()
    .where('name', '>', after)
    .orderBy('name')
    .limit(limit)
    .execute();
  return rows.map((row) => openPrincipal(reader, row));
}

export async function insertPrincipal(writer: Writer, principal: PrincipalRecord, credential: string): Promise<void> {
  const { name } = principal;
  const record = writer.seal(principal, ['principal', name, credential]);
  await writer.db.insertInto('principals').values({ name, credential, record }).execute();
}

/** False if there was none. It unseals nothing, so that a damaged row can be removed. */
export async function deletePrincipal(writer: Writer, name: string): Promise<boolean> {
  const row = await writer.db
    .deleteFrom('principals')
    .where('name', '=', name)
    .returning('credential')
    .executeTakeFirst();
  // By name too, and even with no row: a replica may have cached it before the row was edited.
  writer.changes.push({ kind: 'principal', name, credential: row?.credential ?? '' });
  return row !== undefined;
}
