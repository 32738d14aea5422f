import type { PostgresPool, PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { Kysely, PostgresDialect } from './kysely.js';
import type { Database } from './schema.js';

const CONNECT_MS = 3000;
/** Counted here, not by the server, which may be the one that has stopped answering. */
const QUERY_MS = 15_000;
const MAX_CONNECTIONS = 8;

export function clientConfig(url: string): pg.ClientConfig {
  // Times and sequence numbers are bigint columns, and all fit a double.
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  return {
    connectionString: url,
    application_name: 'rsad',
    connectionTimeoutMillis: CONNECT_MS,
    query_timeout: QUERY_MS,
    keepAlive: true,
    types,
  };
}

/** After a time-out nobody knows whether a transaction is still open, so that connection is never used again. */
function discardedWhenBroken(client: pg.PoolClient): PostgresPoolClient {
  let broken: Error | undefined;
  const query = async (text: string, values: unknown[]): Promise<pg.QueryResult> => {
    if (broken) throw broken;
    try {
      return await client.query(text, values);
    } catch (error) {
      if (!(error instanceof pg.DatabaseError) || error.severity === 'FATAL') broken = error as Error;
      throw error;
    }
  };
  return { query, release: () => client.release(broken) } as unknown as PostgresPoolClient;
}

export function connectPostgres(url: string, { max = MAX_CONNECTIONS, queryMs = QUERY_MS } = {}): Database {
  const pool = new pg.Pool({ ...clientConfig(url), max, query_timeout: queryMs });
  // A lost connection fails the query that uses it. Unheard, the event would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  const guarded: PostgresPool = {
    connect: async () => discardedWhenBroken(await pool.connect()),
    end: () => pool.end(),
  };
  return new Kysely({ dialect: new PostgresDialect({ pool: guarded }) });
}

/** Calls `heard` for each notification, and connects again whenever the connection is lost. Returns the way to stop. */
export function listen(url: string, channel: string, heard: () => void): () => void {
  let client: pg.Client | undefined;
  let retry: NodeJS.Timeout | undefined;
  let stopped = false;
  const start = (): void => {
    const current = new pg.Client(clientConfig(url));
    client = current;
    const lost = (): void => {
      if (client !== current || stopped) return;
      client = undefined;
      current.end().catch(() => {});
      retry = setTimeout(start, 1000).unref();
    };
    current.on('notification', heard).on('error', lost).on('end', lost);
    current
      .connect()
      .then(() => current.query(`listen ${channel}`))
      .catch(lost);
  };
  start();
  return () => {
    stopped = true;
    clearTimeout(retry);
    client?.end().catch(() => {});
  };
}
