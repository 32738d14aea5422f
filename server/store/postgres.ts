import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend, Location } from './backend.js';
import { CHANNEL } from './change-log.js';
import { sql } from './kysely.js';
import { connectPostgres, listen } from './postgres-driver.js';
import type { Database, Dialect } from './schema.js';

/** "rsad" in ASCII. */
const WRITE_LOCK = 0x72736164;
const POLL_TIMEOUT_MS = 2000;
const CLOSE_MS = 2000;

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

async function hasStore(db: Database): Promise<boolean> {
  const { rows } =
    await sql`select 1 from pg_tables where tablename = 'meta' and schemaname = any (current_schemas(false))`.execute(
      db,
    );
  return rows.length > 0;
}

/** With no password. An @ after the host leaves it unclear where one ends, so nothing of such a URL is shown. */
function describe(url: string): string {
  const [, place] = /^[^:]+:\/\/(?:[^/?#]*@)?([^@?#]*)(?:[?#][^@]*)?$/.exec(url) ?? [];
  return `postgres://${place ?? '...'}`;
}

/** A store that any number of replicas share. */
export class PostgresLocation implements Location {
  readonly description: string;
  readonly #url: string;
  readonly #db: Database;

  constructor(url: string) {
    this.description = describe(url);
    this.#url = url;
    this.#db = connectPostgres(url);
  }

  async inspect<T>(read: (db: Database) => Promise<T>): Promise<T | null> {
    return (await hasStore(this.#db)) ? read(this.#db) : null;
  }

  create(fill: (tx: Database, dialect: Dialect) => Promise<void>): Promise<boolean> {
    return write(this.#db, async (tx) => {
      if (await hasStore(tx)) return false;
      await fill(tx, 'postgres');
      return true;
    });
  }

  open(): Backend {
    const db = this.#db;
    // Its own connection, so that writes which wait for the lock cannot keep a replica from hearing of changes.
    const feed = connectPostgres(this.#url, { max: 1, queryMs: POLL_TIMEOUT_MS });
    return {
      dialect: 'postgres',
      db,
      shared: { db: feed, listen: (heard) => listen(this.#url, CHANNEL, heard) },
      write: (work) => write(db, work),
      snapshot: (work) =>
        db.transaction().setIsolationLevel('repeatable read').setAccessMode('read only').execute(work),
      close: () => Promise.race([feed.destroy(), sleep(CLOSE_MS, undefined, { ref: false })]),
    };
  }

  release(): Promise<void> {
    return Promise.race([this.#db.destroy(), sleep(CLOSE_MS, undefined, { ref: false })]);
  }
}
