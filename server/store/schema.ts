// The tables, for SQLite and PostgreSQL alike. Plain columns are only for finding rows; what a row means is in its
// sealed columns, which authenticate the plain ones.

import type { Kysely } from 'kysely';
import { StartError } from '../util/start-error.js';
import { sql } from './kysely.js';

/**
 * What becomes of an object in a device when no key has it. An orphan may belong to a change that has yet to commit,
 * so once it is destroyed its row stays, as 'gone', and that change fails.
 */
export type Fate = 'destroy' | 'keep' | 'destroy-orphan' | 'gone';

export interface Tables {
  /** The format version, the wrapped data key, the default method and engine, and the audit chain's head. */
  meta: { name: string; value: string };
  /** `name` is for named keys and `owner` for scratch keys. `due_at` is when the key next needs the scheduler. */
  keys: { id: string; name: string | null; owner: string | null; due_at: number | null; record: Uint8Array };
  key_versions: {
    key_id: string;
    version: number;
    retired: number;
    request_id: string | null;
    info: Uint8Array;
    secret: Uint8Array;
  };
  /** Private keys that live in devices. One with no `key_id` is waiting for its `fate`. */
  key_objects: { reference: string; method: string; key_id: string | null; version: number; fate: Fate };
  /** `credential` is a token's keyed hash, or a certificate's identity. */
  principals: { name: string; credential: string; record: Uint8Array };
  ex_indexes: { idx: number; name: string | null };
  audit_events: { sequence: number; event: string; mac: string };
  /** Recent changes, from which replicas learn what to drop from their caches. */
  changes: { sequence: number; body: string };
}

export type Database = Kysely<Tables>;
export type Dialect = 'sqlite' | 'postgres';

type Migration = (types: { bytes: string; name: string }) => string[];

/** Step N takes format N - 1 to format N. A released step never changes. */
const MIGRATIONS: Migration[] = [
  ({ bytes, name }) => [
    'create table meta (name text primary key, value text not null)',
    `create table keys (id text primary key, name ${name} unique, owner text, due_at bigint, record ${bytes} not null)`,
    'create index keys_by_owner on keys (owner) where owner is not null',
    'create index keys_by_due_at on keys (due_at) where due_at is not null',
    `create table key_versions (
      key_id text not null references keys (id) on delete cascade, version integer not null, retired integer not null,
      request_id text, info ${bytes} not null, secret ${bytes} not null, primary key (key_id, version))`,
    'create index key_versions_by_request on key_versions (key_id, request_id) where request_id is not null',
    `create table key_objects (
      reference text primary key, method text not null, key_id text references keys (id) on delete set null,
      version integer not null, fate text not null)`,
    'create index key_objects_by_key on key_objects (key_id)',
    `create table principals (name ${name} primary key, credential text not null unique, record ${bytes} not null)`,
    'create table ex_indexes (idx integer primary key, name text unique)',
    'create table audit_events (sequence bigint primary key, event text not null, mac text not null)',
    'create table changes (sequence bigint primary key, body text not null)',
  ],
];

export const FORMAT_VERSION: number = MIGRATIONS.length;

export async function readMeta(db: Database, name: string): Promise<string | undefined> {
  return (await db.selectFrom('meta').select('value').where('name', '=', name).executeTakeFirst())?.value;
}

export async function writeMeta(db: Database, name: string, value: string): Promise<void> {
  await db
    .insertInto('meta')
    .values({ name, value })
    .onConflict((on) => on.column('name').doUpdateSet({ value }))
    .execute();
}

/** Call it inside a transaction. */
export async function migrate(
  db: Database,
  dialect: Dialect,
  from: number,
  to: number = FORMAT_VERSION,
): Promise<void> {
  // Names sort by their bytes on both, so that pages and prefixes mean the same.
  const types = dialect === 'sqlite' ? { bytes: 'blob', name: 'text' } : { bytes: 'bytea', name: 'text collate "C"' };
  for (const statement of MIGRATIONS.slice(from, to).flatMap((step) => step(types)))
    await sql.raw(statement).execute(db);
  if (from < to) await writeMeta(db, 'format', String(to));
}

/** The row of `meta` that holds the data key, wrapped by the master key. */
export const WRAPPED_DATA_KEY = 'data key';

/** Refuses a store or backup whose format this release does not know. */
export function checkFormat(format: number, known: number, what: string): void {
  if (!Number.isInteger(format) || format < 1) throw new StartError(`${what} is damaged (it has no format version).`);
  if (format > known)
    throw new StartError(`${what} has format ${format}, from a newer rsad; this one reads up to format ${known}.`);
}
