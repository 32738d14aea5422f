// The issuers whose JWTs are trusted.
import type { IssuerRecord } from '../model/principals.js';
import type { Tables } from './schema.js';
import type { Place } from './sealer.js';
import { type Reader, unlessDamaged, type Writer } from './store.js';

/** Where an issuer's record is sealed. */
export const issuerPlace = (name: string, id: string): Place => ['issuer', name, id];

function openIssuer(reader: Reader, { name, id, record }: Tables['issuers']): IssuerRecord {
  return reader.unseal(record, issuerPlace(name, id), `issuer ${name}`);
}

/** Null if there is none. Fails as damage if any column was changed. */
export async function findIssuer(reader: Reader, name: string): Promise<IssuerRecord | null> {
  const row = await reader.db.selectFrom('issuers').selectAll().where('name', '=', name).executeTakeFirst();
  return row ? openIssuer(reader, row) : null;
}

/** By name. One that is damaged raises the alarm and is left out, so that the others go on working. */
export async function listIssuers(reader: Reader): Promise<IssuerRecord[]> {
  const rows = await reader.db.selectFrom('issuers').selectAll().orderBy('name').execute();
  return rows.flatMap((row) => unlessDamaged(() => openIssuer(reader, row)) ?? []);
}

/** Adds the issuer, or replaces it. */
export async function saveIssuer(writer: Writer, issuer: IssuerRecord): Promise<void> {
  const { name, id } = issuer;
  const record = writer.seal(issuer, issuerPlace(name, id));
  await writer.db
    .insertInto('issuers')
    .values({ name, id, record })
    .onConflict((on) => on.column('name').doUpdateSet({ record }))
    .execute();
  writer.changes.push({ kind: 'issuer', id, restricts: true });
}

/** Returns the row's id, or null if there was none. It also removes a damaged row. */
export async function deleteIssuer(writer: Writer, name: string): Promise<string | null> {
  const row = await writer.db.deleteFrom('issuers').where('name', '=', name).returningAll().executeTakeFirst();
  if (!row) return null;
  const isSound = unlessDamaged(() => openIssuer(writer, row)) !== null;
  // A replica may have cached it before the row was edited, under another id.
  writer.changes.push(isSound ? { kind: 'issuer', id: row.id, restricts: true } : { kind: 'all' });
  return row.id;
}
