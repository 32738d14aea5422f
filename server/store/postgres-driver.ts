// Kysely on the primary's connections, and the connection that hears notifications.
import type { PostgresPool, PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { Kysely, PostgresDialect } from './kysely.js';
import { clientConfig, type PoolLimits, type Primary, PrimaryPool } from './postgres-primary.js';
import type { Database } from './schema.js';

/** The time limit frees the locks of a replica that froze in the middle. */
const BEGIN_ONE_STATEMENT = "begin; set local idle_in_transaction_session_timeout = '60s'";
const LISTEN_CHECK_MS = 1000;
const LISTEN_LIFE_MS = 300_000;

/** What Kysely takes for a connection. It runs one transaction, or else one statement in a transaction of its own. */
class Session {
  readonly #pool: PrimaryPool;
  #client: pg.PoolClient | undefined;
  #broken: Error | undefined;

  constructor(pool: PrimaryPool) {
    this.#pool = pool;
  }

  async query(text: string, values: unknown[]): Promise<Pick<pg.QueryResult, 'rows'>> {
    if (this.#client) return this.#run(text, values);
    if (/^(begin|start transaction)\b/.test(text)) {
      this.#client = await this.#pool.begin(text);
      return { rows: [] };
    }
    this.#client = await this.#pool.begin(BEGIN_ONE_STATEMENT);
    try {
      return await this.#run(text, values);
    } finally {
      // After an error, this rolls back.
      await this.#run('commit', []);
    }
  }

  release(): void {
    this.#client?.release(this.#broken);
  }

  /** After a time-out nobody knows whether a transaction is still open, so that connection is never used again. */
  async #run(text: string, values: unknown[]): Promise<pg.QueryResult> {
    if (this.#broken) throw this.#broken;
    try {
      return await (this.#client as pg.PoolClient).query(text, values);
    } catch (error) {
      if (!(error instanceof pg.DatabaseError) || error.severity === 'FATAL') this.#broken = error as Error;
      throw error;
    }
  }
}

/** A pool of connections, each checked to be on the primary whenever it is used. */
export function connectPostgres(primary: Primary, limits: PoolLimits): Database {
  const pool = new PrimaryPool(primary, limits);
  const sessions: PostgresPool = {
    connect: async () => new Session(pool) as unknown as PostgresPoolClient,
    end: () => pool.end(),
  };
  return new Kysely({ dialect: new PostgresDialect({ pool: sessions }) });
}

/** Calls `heard` for each notification. It connects again after a loss, and follows the primary. Returns the way to stop. */
export function listen(primary: Primary, channel: string, heard: () => void): () => void {
  let current: { client: pg.Client; server: string; since: number } | undefined;
  const drop = (): void => {
    current?.client.end().catch(() => {});
    current = undefined;
  };
  const keepConnected = (): void => {
    const { route, server } = primary;
    if (current && (current.server !== server || performance.now() - current.since > LISTEN_LIFE_MS)) drop();
    if (current || !route) return;
    let client: pg.Client;
    try {
      client = new pg.Client(clientConfig(route.url, route.host, route.host.connectMs));
    } catch {
      // A certificate's file is being replaced. Polling covers the wait.
      return;
    }
    current = { client, server, since: performance.now() };
    const lost = (): void => {
      if (current?.client === client) drop();
    };
    client.on('notification', heard).on('error', lost).on('end', lost);
    client
      .connect()
      .then(() => client.query(`listen ${channel}`))
      .catch(lost);
  };
  keepConnected();
  const timer = setInterval(keepConnected, LISTEN_CHECK_MS).unref();
  return () => {
    clearInterval(timer);
    drop();
  };
}
