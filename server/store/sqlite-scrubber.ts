// `secure_delete` overwrites a deleted row in the log's newest page. The old page stays in the database file, and
// perhaps earlier in the log, until the log is merged and emptied.
import { sql } from './kysely.js';
import type { Database } from './schema.js';
import { BUSY_TIMEOUT_MS } from './sqlite-driver.js';

/** Merging waits for the disk, so a run of deletions shares one. */
const DELAY_MS = 500;

/** Empties the write-ahead log soon after it is asked to. */
export class Scrubber {
  readonly #db: Database;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(db: Database) {
    this.#db = db;
  }

  /** It keeps trying while a reader, such as a backup, still needs the log. */
  request(): void {
    if (this.#stopped) return;
    this.#timer ??= setTimeout(async () => {
      this.#timer = undefined;
      const emptied = await this.#emptyLog().catch(() => false);
      if (!emptied) this.request();
    }, DELAY_MS).unref();
  }

  /** For a store that is closing, which empties the log itself. */
  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  #emptyLog(): Promise<boolean> {
    return this.#db.connection().execute(async (connection) => {
      // SQLite would wait for a reader on the main thread.
      await sql`pragma busy_timeout = 0`.execute(connection);
      try {
        const { rows } = await sql<{ busy: number }>`pragma wal_checkpoint(truncate)`.execute(connection);
        return rows[0]?.busy === 0;
      } finally {
        await sql.raw(`pragma busy_timeout = ${BUSY_TIMEOUT_MS}`).execute(connection);
      }
    });
  }
}
