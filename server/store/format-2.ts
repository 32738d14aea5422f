// From format 1 to format 2: seals what was plain, and keeps a replica of format 1 from writing.
import { objectOf } from '../model/key-records.js';
import { eventColumns } from './audit-chain.js';
import { sealExIndexes } from './ex-index-rows.js';
import { findVersion, tryOpenKey } from './key-rows.js';
import { sql } from './kysely.js';
import { DEFAULTS, writeSealedMeta } from './meta-rows.js';
import { saveObject } from './object-rows.js';
import { pagesOf } from './paging.js';
import { type Dialect, readMeta, type Tables } from './schema.js';
import { nullIfDamaged, type Writer } from './store.js';

/**
 * The old table was plain, so the objects are taken from the sealed versions, and only "keep" from the table. An
 * object that was waiting to be destroyed is left in its device, where it shows as an orphan.
 */
async function sealObjects(writer: Writer): Promise<void> {
  const { rows } = await sql<{ reference: string; fate: string }>`select reference, fate from key_objects`.execute(
    writer.db,
  );
  const fates = new Map(rows.map(({ reference, fate }) => [reference, fate]));
  await sql`drop table key_objects`.execute(writer.db);
  if (rows.length === 0) return;
  for await (const page of pagesOf(writer.db, 'keys')) {
    for (const row of page) {
      const key = tryOpenKey(writer, row);
      for (let version = 1; key && version <= key.latestVersion; version++) {
        const found = await findVersion(writer, key.id, version).catch(nullIfDamaged);
        const object = found && objectOf({ method: key.method, secret: found.secret });
        if (!object) continue;
        const fate = fates.get(object.reference) === 'destroy' ? 'destroy' : 'keep';
        await saveObject(writer, { ...object, keyId: key.id, version, fate, scratch: key.name === null });
      }
    }
  }
}

/** The chain's hashes stay as they are, so heads that were kept elsewhere still verify. */
async function sealEvents(writer: Writer): Promise<void> {
  for await (const page of pagesOf(writer.db, 'audit_events')) {
    const rows = page.map(({ sequence, mac, event }): Tables['audit_events'] => ({
      sequence,
      mac,
      ...eventColumns(writer, sequence, event),
    }));
    await writer.db
      .insertInto('audit_events')
      .values(rows)
      .onConflict((on) =>
        on
          .column('sequence')
          .doUpdateSet((set) => ({ event: set.ref('excluded.event'), sealed: set.ref('excluded.sealed') })),
      )
      .execute();
  }
}

/**
 * Whatever a replica of format 1 changes, it also adds a row to one of these tables. With no default for the new
 * column, that fails, and so does its whole transaction. It goes on reading, and hearing of changes.
 */
async function refuseOldWriters({ db }: Writer): Promise<void> {
  for (const [table, column] of Object.entries({ changes: 'mac', audit_events: 'sealed', ex_indexes: 'mac' }))
    await sql`alter table ${sql.table(table)} alter column ${sql.ref(column)} drop default`.execute(db);
}

/** The second half of the step to format 2, after its new columns exist. */
export async function sealPlainRows(writer: Writer, dialect: Dialect): Promise<void> {
  await sealObjects(writer);
  await sealEvents(writer);
  await sealExIndexes(writer);
  // From now on a missing row is damage, and not "no choice was made".
  if ((await readMeta(writer.db, DEFAULTS)) === undefined) await writeSealedMeta(writer, DEFAULTS, null);
  // One process has a SQLite store at a time.
  if (dialect === 'postgres') await refuseOldWriters(writer);
}
