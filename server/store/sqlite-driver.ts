import { DatabaseSync, type DatabaseSyncInstance } from '@photostructure/sqlite';
import type { SqliteStatement } from 'kysely';
import { LRUCache } from 'lru-cache';
import { Kysely, SqliteDialect } from './kysely.js';
import type { Database } from './schema.js';

/** How long a statement waits for another connection's lock. */
export const BUSY_TIMEOUT_MS = 2000;

/** Kysely expects better-sqlite3's statements, and this driver has node:sqlite's. */
function adapt(connection: DatabaseSyncInstance, sql: string): SqliteStatement {
  const statement = connection.prepare(sql);
  return {
    reader: statement.columns().length > 0,
    all: (parameters) => statement.all(...parameters),
    iterate: (parameters) => statement.iterate(...parameters),
    run(parameters) {
      // SQLite rolls back by itself when the disk is full. A second rollback would fail, and hide the cause.
      if (sql === 'rollback' && !connection.isTransaction) return { changes: 0, lastInsertRowid: 0 };
      return statement.run(...parameters);
    },
  };
}

/**
 * The driver cannot finalise a statement, so a connection really closes only once its statements are collected.
 * Nothing may count on what SQLite does at a close, and connections are reused.
 */
export function connectSqlite(path: string | URL, { readOnly = false, pragmas = '' } = {}): Database {
  const connection = new DatabaseSync(path, { readOnly, timeout: BUSY_TIMEOUT_MS });
  try {
    connection.exec(pragmas);
  } catch (error) {
    connection.close();
    throw error;
  }
  const statements = new LRUCache<string, SqliteStatement>({ max: 200, memoMethod: (sql) => adapt(connection, sql) });
  const database = { prepare: (sql: string) => statements.memo(sql), close: () => connection.close() };
  return new Kysely({ dialect: new SqliteDialect({ database }) });
}

/** Takes a lock that the system frees when the process dies, and returns the way to free it. Null if it is taken. */
export function tryLock(path: string): (() => void) | null {
  const connection = new DatabaseSync(path, { timeout: 200 });
  try {
    connection.exec('pragma journal_mode = memory; begin exclusive');
    return () => connection.close();
  } catch (error) {
    connection.close();
    if (/locked/.test(String(error))) return null;
    throw error;
  }
}
