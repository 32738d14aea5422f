// How a store gets from one format to the next. A released step never changes.
import { sealPlainRows } from './format-2.js';
import { sql } from './kysely.js';
import { type Dialect, FORMAT_VERSION, writeMeta } from './schema.js';
import type { Writer } from './store.js';

interface Step {
  statements(types: { bytes: string; name: string }): string[];
  /** Rewrites the rows, where that takes the data key. */
  convert?(writer: Writer, dialect: Dialect): Promise<void>;
}

const FORMAT_1: Step['statements'] = ({ bytes, name }) => [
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
];

const FORMAT_2: Step['statements'] = ({ bytes, name }) => [
  `create table issuers (name ${name} primary key, id text not null, record ${bytes} not null)`,
  'alter table keys add column lease text',
  'alter table keys add column extra_bytes bigint not null default 0',
  'create index keys_by_extra_bytes on keys (owner, extra_bytes) where extra_bytes > 0',
  `alter table key_versions add column chain ${bytes}`,
  `create table device_objects (reference text primary key, key_id text, record ${bytes} not null)`,
  'create index device_objects_by_key on device_objects (key_id)',
  'alter table ex_indexes add column owner text',
  "alter table ex_indexes add column mac text not null default ''",
  `alter table audit_events add column sealed ${bytes} not null default ''`,
  "alter table changes add column mac text not null default ''",
];

/** Step N takes format N - 1 to format N. */
const STEPS: Step[] = [{ statements: FORMAT_1 }, { statements: FORMAT_2, convert: sealPlainRows }];

/** Call it inside a transaction, so that it happens whole or not at all. */
export async function migrate(
  writer: Writer,
  dialect: Dialect,
  from: number,
  to: number = FORMAT_VERSION,
): Promise<void> {
  // Names sort by their bytes on both, so that pages and prefixes mean the same.
  const types = dialect === 'sqlite' ? { bytes: 'blob', name: 'text' } : { bytes: 'bytea', name: 'text collate "C"' };
  for (const { statements, convert } of STEPS.slice(from, to)) {
    for (const statement of statements(types)) await sql.raw(statement).execute(writer.db);
    await convert?.(writer, dialect);
  }
  if (from < to) await writeMeta(writer.db, 'format', String(to));
}
