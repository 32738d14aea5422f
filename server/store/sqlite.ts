import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../../core/internal.js';
import { type DataFiles, dataFiles } from '../config/data-dir.js';
import { renameDurably } from '../util/files.js';
import { attempt, StartError } from '../util/start-error.js';
import type { Backend, Location } from './backend.js';
import { LocalClock } from './clock.js';
import { sql } from './kysely.js';
import type { Database, Dialect } from './schema.js';
import { connectSqlite, tryLock } from './sqlite-driver.js';
import { Scrubber } from './sqlite-scrubber.js';

/** `full` syncs the log at every commit. `secure_delete` overwrites what a destroyed key leaves behind. */
const PRAGMAS = 'pragma synchronous = full; pragma foreign_keys = on; pragma secure_delete = on;';

async function using<T>(db: Database, work: (db: Database) => Promise<T>): Promise<T> {
  try {
    return await work(db);
  } finally {
    await db.destroy();
  }
}

/** The embedded store. One process has it at a time, since a second would not see the first one's changes. */
export class SqliteLocation implements Location {
  readonly description: string;
  readonly #dataDir: string;
  readonly #files: DataFiles;
  #unlock: (() => void) | null = null;
  /** A start that fails takes away the lock file that it made. */
  #lockIsNew = false;

  readonly #onlyLooking: boolean;

  /** With `onlyLooking`, `inspect` takes no lock, and so works beside a running server. */
  constructor(dataDir: string, { onlyLooking = false } = {}) {
    this.#onlyLooking = onlyLooking;
    this.#dataDir = dataDir;
    this.#files = dataFiles(dataDir);
    this.description = this.#files.database;
  }

  async #lock(): Promise<void> {
    if (this.#unlock) return;
    const isNew = !existsSync(this.#files.lock);
    this.#unlock = await attempt(`write to the data directory ${this.#dataDir}`, () => {
      // Closing any descriptor of a file drops the process's locks on it, so only a new one is touched.
      if (isNew) writeFileSync(this.#files.lock, '', { mode: 0o600, flag: 'a' });
      return tryLock(this.#files.lock);
    });
    if (!this.#unlock) throw new StartError(`The data directory ${this.#dataDir} is in use by a running rsad.`);
    this.#lockIsNew = isNew;
  }

  /** Changes whenever anything writes to the file or replaces it. */
  #fileIdentity(): string {
    const { ino, size, mtimeNs, ctimeNs } = statSync(this.#files.database, { bigint: true });
    return [ino, size, mtimeNs, ctimeNs].join();
  }

  #damaged(how: string): StartError {
    return new StartError(`The store ${this.description} is damaged (${how}); restore it from a backup.`);
  }

  async inspect<T>(read: (db: Database) => Promise<T>): Promise<T | null> {
    const { database, cleanStop } = this.#files;
    const hasLog = (statSync(`${database}-wal`, { throwIfNoEntry: false })?.size ?? 0) > 0;
    if (!existsSync(database)) {
      if (hasLog) throw this.#damaged('its log is there but the file itself is missing');
      return null;
    }
    if (!this.#onlyLooking) await this.#lock();
    if (statSync(database).size === 0) throw this.#damaged('the file is empty');
    // The check reads every page, so it is skipped for a file that is just as a clean stop left it.
    const untouched = !hasLog && existsSync(cleanStop) && readFileSync(cleanStop, 'utf8') === this.#fileIdentity();
    try {
      // Read-only keeps a crash's log from being merged. With no log, `immutable` keeps one from being made.
      const source = hasLog ? database : new URL('?immutable=1', pathToFileURL(database));
      return await using(connectSqlite(source, { readOnly: true }), async (db) => {
        if (!untouched) {
          const { rows } = await sql<{ quick_check: string }>`pragma quick_check(1)`.execute(db);
          if (rows[0]?.quick_check !== 'ok') throw this.#damaged('it fails its integrity check');
        }
        return read(db);
      });
    } catch (error) {
      throw /malformed|not a database|no such|corrupt/.test(messageOf(error)) ? this.#damaged(messageOf(error)) : error;
    }
  }

  async create(fill: (tx: Database, dialect: Dialect) => Promise<void>): Promise<boolean> {
    await attempt(`create the data directory ${this.#dataDir}`, () =>
      mkdirSync(this.#dataDir, { recursive: true, mode: 0o700 }),
    );
    await this.#lock();
    if (existsSync(this.#files.database)) return false;
    // Built under another name, so that a store that exists is always whole.
    const building = `${this.#files.database}.new`;
    const discard = (): void => {
      for (const suffix of ['', '-journal']) rmSync(building + suffix, { force: true });
    };
    discard();
    try {
      writeFileSync(building, '', { mode: 0o600 });
      await using(connectSqlite(building, { pragmas: PRAGMAS }), (db) =>
        db.transaction().execute((tx) => fill(tx, 'sqlite')),
      );
      renameDurably(building, this.#files.database);
    } finally {
      discard();
    }
    this.#lockIsNew = false;
    return true;
  }

  open(): Backend {
    const { database, cleanStop } = this.#files;
    this.#lockIsNew = false;
    const db = connectSqlite(database, { pragmas: `${PRAGMAS} pragma journal_mode = wal;` });
    const readers: Database[] = [];
    const scrubber = new Scrubber(db);
    // The last process may have died before it could.
    scrubber.request();
    return {
      dialect: 'sqlite',
      db,
      clock: new LocalClock(),
      write: (work) => db.transaction().execute(work),
      async snapshot(work) {
        const reader = readers.pop() ?? connectSqlite(database, { readOnly: true });
        try {
          return await reader.transaction().execute(work);
        } finally {
          readers.push(reader);
        }
      },
      scrub: () => scrubber.request(),
      close: async () => {
        scrubber.stop();
        // Merges the log, so that a stopped store is one file. It also waits for a transaction that is under way.
        await sql`pragma wal_checkpoint(truncate)`.execute(db).catch(() => {});
        for (const connection of [...readers, db]) await connection.destroy();
        try {
          writeFileSync(cleanStop, this.#fileIdentity(), { mode: 0o600 });
        } catch {
          // Without it, the next start only checks more.
        }
      },
    };
  }

  async release(): Promise<void> {
    if (this.#unlock && this.#lockIsNew) rmSync(this.#files.lock, { force: true });
    this.#unlock?.();
    this.#unlock = null;
  }
}
