import type { PrincipalRecord } from '../model/principals.js';
import type { StoreSealer } from './data-keys.js';
import type { Tables } from './schema.js';
import type { Place } from './sealer.js';
import type { Reader, Writer } from './store.js';

/** Keyed, so that the database alone cannot check a guess. The record's seal takes it in, so none can be planted. */
export function tokenCredential(sealer: StoreSealer, token: string): string {
  return `token:${sealer.mac(['token', token])}`;
}

export function certificateCredential(identity: string): string {
  return `certificate:${identity}`;
}

/** `fingerprint` stands for the claims, so that no two principals of an issuer have the same. */
export function workloadCredential(issuerId: string, fingerprint: string): string {
  return `workload:${issuerId}:${fingerprint}`;
}

/** The rows of an issuer's principals. */
export function workloadRows({ db }: Reader, issuerId: string): Promise<Tables['principals'][]> {
  return db
    .selectFrom('principals')
    .selectAll()
    .where('credential', 'like', workloadCredential(issuerId, '%'))
    .orderBy('name')
    .execute();
}

/** Where a principal's record is sealed. */
export const principalPlace = (name: string, credential: string): Place => ['principal', name, credential];

/** Fails as damage if any column was changed. */
export function openPrincipal(reader: Reader, { name, credential, record }: Tables['principals']): PrincipalRecord {
  return reader.unseal(record, principalPlace(name, credential), `principal ${name}`);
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
  const record = writer.seal(principal, principalPlace(name, credential));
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
