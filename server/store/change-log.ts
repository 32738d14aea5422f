// What each write changed, in order, for the other replicas of a shared store.

import { randomUUID } from 'node:crypto';
import type { StoreSealer } from './data-keys.js';
import { sql } from './kysely.js';
import type { Database } from './schema.js';
import type { Place } from './sealer.js';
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

/** What an entry says. */
export interface Content {
  /** The number of the entry before it. */
  after: number;
  changes: Change[];
  /** The data keys were wrapped anew. `changes` is then only for a replica of format 1, whose caches may have to go. */
  dataKey?: true;
}

/** The position in a log that has no entry. */
export const NO_ENTRY: Entry = { sequence: 0, body: '', mac: '' };

/** What an entry's MAC covers. */
export function entryParts({ sequence, body }: Omit<Entry, 'mac'>): Place {
  return ['change', sequence, body];
}

function addEntry({ db, sealer }: Writer, sequence: number, content: Content): Promise<unknown> {
  const body = JSON.stringify({ id: randomUUID(), ...content });
  return db
    .insertInto('changes')
    .values({ sequence, body, mac: sealer.tag(entryParts({ sequence, body })) })
    .execute();
}

/** Null if the entry is not as a replica wrote it. */
export function contentOf(sealer: StoreSealer, entry: Entry): Content | null {
  return sealer.hasTag(entryParts(entry), entry.mac) ? JSON.parse(entry.body) : null;
}

/** Numbers start from the time, so that those which clients remember from before a restore are all lower. */
export async function startChangeLog(writer: Writer): Promise<void> {
  await addEntry(writer, Date.now() * 1000, { after: 0, changes: [] });
}

/** Skips to `sequence`, so that no client remembers a higher number from a history that the database has lost. */
export async function skipAhead(writer: Writer, sequence: number): Promise<void> {
  const after = (await newestEntry(writer.db)).sequence;
  if (sequence > after) await addEntry(writer, sequence, { after, changes: [] });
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
  const after = (await newestEntry(db)).sequence;
  writer.sequence = after;
  if (changes.length === 0 && !writer.changesDataKey) return;
  writer.sequence++;
  const content: Content = writer.changesDataKey
    ? { after, changes: [{ kind: 'all' }], dataKey: true }
    : { after, changes };
  await addEntry(writer, writer.sequence, content);
  if (writer.sequence % 1000 === 0)
    await db
      .deleteFrom('changes')
      .where('sequence', '<', writer.sequence - KEPT)
      .execute();
  await sql`select pg_notify(${CHANNEL}, '')`.execute(db);
}
