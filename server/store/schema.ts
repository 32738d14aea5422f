// The tables, for SQLite and PostgreSQL alike. The database is not trusted: what a row means is sealed, and a plain
// column is either authenticated with it, or is only a hint for finding rows. docs/security.md lists each.
import type { Kysely } from 'kysely';
import { StartError } from '../util/start-error.js';

/** The columns of each table. */
export interface Tables {
  /** The format version, the wrapped data key, and the sealed values that there is one of. */
  meta: { name: string; value: string };
  keys: {
    id: string;
    /** For a named key. */
    name: string | null;
    /** For a scratch key. */
    owner: string | null;
    /** A hint: when the scheduler should look at the key, and not before. */
    due_at: number | null;
    record: Uint8Array;
    /** When a scratch key's lease ends, with a MAC. */
    lease: string | null;
    /** A copy of the record's field, for summing. */
    extra_bytes: number;
  };
  key_versions: {
    key_id: string;
    version: number;
    retired: number;
    /** A copy of the field in `info`, for finding. */
    request_id: string | null;
    info: Uint8Array;
    secret: Uint8Array;
    /** Its certificates, if `info` says that it has some. */
    chain: Uint8Array | null;
  };
  /** Private keys that live in devices. One with no `key_id` is waiting for its fate. */
  device_objects: { reference: string; key_id: string | null; record: Uint8Array };
  /** The services whose JWTs are trusted. `id` is what their principals' credentials name. */
  issuers: { name: string; id: string; record: Uint8Array };
  /** `credential` is an access token's keyed hash, a certificate's identity, or an issuer's id with a hash of claims. */
  principals: { name: string; credential: string; record: Uint8Array };
  ex_indexes: { idx: number; name: string | null; owner: string | null; mac: string };
  /** `sealed` is the whole event, and `event` a readable copy without its details. */
  audit_events: { sequence: number; event: string; mac: string; sealed: Uint8Array };
  /** Recent changes, from which replicas learn what to drop from their caches. */
  changes: { sequence: number; body: string; mac: string };
}

export type Database = Kysely<Tables>;
export type Dialect = 'sqlite' | 'postgres';

/** The format that this release writes. migrations.ts has a step for each. */
export const FORMAT_VERSION = 2;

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

/** The row of `meta` that holds the data key, wrapped by the master key. */
export const WRAPPED_DATA_KEY = 'data key';

/** Refuses a store or backup whose format this release does not know. */
export function checkFormat(format: number, known: number, what: string): void {
  if (!Number.isInteger(format) || format < 1) throw new StartError(`${what} is damaged (it has no format version).`);
  if (format > known)
    throw new StartError(`${what} has format ${format}, from a newer rsad; this one reads up to format ${known}.`);
}
