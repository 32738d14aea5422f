// What each write changed, in order and with no gaps, for the other replicas of a shared store.

import { randomUUID } from 'node:crypto';
import { sql } from './kysely.js';
import type { Database } from './schema.js';
import type { Sealer } from './sealer.js';
import type { Change, Writer } from './store.js';

export const CHANNEL = 'rsad_changes';
/** A replica that is further behind than this drops its caches. */
const KEPT = 10_000;

export interface Entry {
  sequence: number;
  /** JSON. Its random part tells an entry from one that took its number after a failover lost it. */
  body: string;
  mac: string;
}

/** The position in a log that has no entry. */
export const NO_ENTRY: Entry = { sequence: 0, body: '', mac: '' };

function macOf(sealer: Sealer, sequence: number, body: string): string {
  return sealer.mac(['change', sequence, body]);
}

function addEntry({ db, sealer }: Writer, sequence: number, changes: Change[]): Promise<unknown> {
  const body = JSON.stringify({ id: randomUUID(), changes });
  return db
    .insertInto('changes')
    .values({ sequence, body, mac: macOf(sealer, sequence, body) })
    .execute();
}

/** Null if the entry is not as a replica wrote it. */
export function changesIn(sealer: Sealer, { sequence, body, mac }: Entry): Change[] | null {
  return mac === macOf(sealer, sequence, body) ? JSON.parse(body).changes : null;
}

/** Numbers start from the time, so that those which clients remember from before a restore are all lower. */
export async function startChangeLog(writer: Writer): Promise<void> {
  await addEntry(writer, Date.now() * 1000, []);
}

export async function newestEntry(db: Database): Promise<Entry> {
  return (
    (await db.selectFrom('changes').selectAll().orderBy('sequence', 'desc').limit(1).executeTakeFirst()) ?? NO_ENTRY
  );
}

export function entriesFrom(db: Database, sequence: number, limit: number): Promise<Entry[]> {
  return db
    .selectFrom('changes')
    .selectAll()
    .where('sequence', '>=', sequence)
    .orderBy('sequence')
    .limit(limit)
    .execute();
}

/** A commit hook. A write that changes nothing may have found its work done by another replica, so it has a place too. */
export async function logChanges(writer: Writer): Promise<void> {
  const { db, changes } = writer;
  writer.sequence = (await newestEntry(db)).sequence;
  if (changes.length === 0) return;
  writer.sequence++;
  await addEntry(writer, writer.sequence, changes);
  if (writer.sequence % 1000 === 0)
    await db
      .deleteFrom('changes')
      .where('sequence', '<', writer.sequence - KEPT)
      .execute();
  await sql`select pg_notify(${CHANNEL}, '')`.execute(db);
}
