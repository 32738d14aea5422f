import { setTimeout as sleep } from 'node:timers/promises';
import { StartError } from '../util/start-error.js';
import type { Backend, Location } from './backend.js';
import { CHANNEL } from './change-log.js';
import { sql } from './kysely.js';
import { connectPostgres, listen } from './postgres-driver.js';
import { Primary } from './postgres-primary.js';
import { describeUrl } from './postgres-url.js';
import type { Database, Dialect } from './schema.js';

/** "rsad" in ASCII. */
const WRITE_LOCK = 0x72736164;
const POLL_TIMEOUT_MS = 2000;
const CLOSE_MS = 2000;
/** Apart, so that writes which wait for the lock cannot keep a key from being read. */
const READS = { connections: 5, queryMs: 15_000, lifeSeconds: 300 };
const WRITES = { ...READS, connections: 3 };
const TABLES = [
  'meta',
  'keys',
  'key_versions',
  'key_objects',
  'device_objects',
  'issuers',
  'principals',
  'ex_indexes',
  'audit_events',
  'changes',
];

/**
 * One lock orders all writes, as in SQLite: the audit chain and the change log need an order anyway, and no signature
 * waits for it. Only transaction-level features are used, so it works through PgBouncer.
 */
function write<T>(db: Database, work: (tx: Database) => Promise<T>): Promise<T> {
  return db
    .transaction()
    .setIsolationLevel('read committed')
    .execute(async (tx) => {
      // The first setting takes the lock away from a replica that froze. The second keeps an acknowledged write durable.
      await sql`select
      set_config('idle_in_transaction_session_timeout', '5s', true),
      set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), true),
      pg_advisory_xact_lock(${WRITE_LOCK})`.execute(tx);
      return work(tx);
    });
}

/** Other replicas may be migrating, or rotating the data key, meanwhile. */
function snapshot<T>(db: Database, work: (view: Database) => Promise<T>): Promise<T> {
  return db.transaction().setIsolationLevel('repeatable read').setAccessMode('read only').execute(work);
}

/** Refuses a schema where rsad's names are taken by tables that are not a store. */
async function hasStore(db: Database, description: string): Promise<boolean> {
  const { rows } = await sql<{ name: string; isFirst: boolean }>`
    select tablename::text as name, schemaname = current_schema() as "isFirst" from pg_tables
    where tablename = any (${TABLES}) and schemaname = any (current_schemas(false)) order by 1`.execute(db);
  const has = (table: string): boolean => rows.some(({ name }) => name === table);
  if (has('meta') && (has('key_versions') || has('ex_indexes'))) return true;
  const inTheWay = rows.filter(({ isFirst }) => isFirst).map(({ name }) => `"${name}"`);
  if (inTheWay.length === 0) return false;
  throw new StartError(
    `The database ${description} has tables that are another program's, or the remains of a damaged store ` +
      `(${inTheWay.join(', ')}); give rsad a database or schema of its own.`,
  );
}

async function close(...pools: Database[]): Promise<void> {
  await Promise.race([Promise.all(pools.map((pool) => pool.destroy())), sleep(CLOSE_MS, undefined, { ref: false })]);
}

/** A store that any number of replicas share. */
export class PostgresLocation implements Location {
  readonly description: string;
  readonly #primary: Primary;
  readonly #reads: Database;
  readonly #writes: Database;
  readonly #maxStaleSeconds: number;

  constructor(url: string, maxStaleSeconds: number) {
    this.description = describeUrl(url);
    this.#primary = new Primary(url);
    this.#reads = connectPostgres(this.#primary, READS);
    this.#writes = connectPostgres(this.#primary, WRITES);
    this.#maxStaleSeconds = maxStaleSeconds;
  }

  async inspect<T>(read: (db: Database) => Promise<T>): Promise<T | null> {
    return (await hasStore(this.#reads, this.description)) ? snapshot(this.#reads, read) : null;
  }

  create(fill: (tx: Database, dialect: Dialect) => Promise<void>): Promise<boolean> {
    return write(this.#writes, async (tx) => {
      if (await hasStore(tx, this.description)) return false;
      await fill(tx, 'postgres');
      return true;
    });
  }

  open(): Backend {
    const db = this.#reads;
    // Its own connection, so that no other work can keep a replica from hearing of changes. Its short life finds a new
    // primary in time even if the old one still takes itself for one.
    const feed = connectPostgres(this.#primary, {
      connections: 1,
      queryMs: POLL_TIMEOUT_MS,
      lifeSeconds: Math.min(this.#maxStaleSeconds / 3, READS.lifeSeconds),
    });
    return {
      dialect: 'postgres',
      db,
      clock: this.#primary.clock,
      shared: { db: feed, listen: (heard) => listen(this.#primary, CHANNEL, heard) },
      write: (work) => write(this.#writes, work),
      snapshot: (work) => snapshot(db, work),
      close: () => close(feed),
    };
  }

  release(): Promise<void> {
    return close(this.#reads, this.#writes);
  }
}
