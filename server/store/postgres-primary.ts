// Finds the primary, and keeps to it. A connection can outlive its server's role, and behind a pooler it can change its
// server, so every transaction begins by asking which server it is on.
import pg from 'pg';
import { mayPass } from '../util/passing-faults.js';
import { DatabaseClock } from './clock.js';
import { certificateAdvice, type Host, hostsOf } from './postgres-url.js';

/** A server that cannot take writes may be behind the one that does, so nothing is read from it either. */
export class NotPrimaryError extends Error {
  /** PostgreSQL's own code for a write to such a server. */
  readonly code = '25006';
}

/** How one kind of work uses the database. */
export interface PoolLimits {
  connections: number;
  queryMs: number;
  /** After this long a connection is replaced, and so follows a name or a proxy that leads elsewhere by now. */
  lifeSeconds: number;
}

interface ServerFacts {
  standby: boolean;
  readOnly: boolean;
  /** When it started, which tells it from any other. */
  server: string;
  now: number;
}

/** Settings last for the transaction alone, as PgBouncer requires. The server gives up first, so no backend is left waiting. */
function preamble(queryMs: number): string {
  return `select pg_is_in_recovery() as standby,
    current_setting('default_transaction_read_only')::boolean as "readOnly",
    extract(epoch from pg_postmaster_start_time())::text as server,
    (extract(epoch from clock_timestamp()) * 1000)::bigint as now,
    set_config('statement_timeout', '${Math.floor(queryMs * 0.8)}', true)`;
}

/** The options for one connection. */
export function clientConfig(url: string, { connectMs }: Host, queryMs: number): pg.ClientConfig {
  // Times and sequence numbers are bigint columns, and all fit a double.
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  return {
    connectionString: url,
    application_name: 'rsad',
    connectionTimeoutMillis: connectMs,
    // Counted here too, since the server may be the one that has stopped answering.
    query_timeout: queryMs,
    keepAlive: true,
    types,
  };
}

/** What the pools of one store know between them. */
export class Primary {
  readonly hosts: Host[];
  readonly clock = new DatabaseClock();
  readonly certificateAdvice: string;
  /** The way that last led to the primary. */
  route: { host: Host; url: string } | undefined;
  /** The server that a connection most recently arrived at. Connections to any other are dropped. */
  server = '';

  constructor(url: string) {
    this.hosts = hostsOf(url);
    this.certificateAdvice = certificateAdvice(url);
  }
}

/** The server wants TLS and got none, or the reverse. */
function isWrongTlsChoice(error: unknown): boolean {
  const { code, message } = error as pg.DatabaseError;
  return code === '28000' || /does not support SSL|SSL required/.test(message);
}

/** Connections to whichever host is the primary. */
export class PrimaryPool {
  readonly #primary: Primary;
  readonly #limits: PoolLimits;
  readonly #pools = new Map<string, pg.Pool>();
  /** The server that each connection was last on. */
  readonly #servers = new WeakMap<pg.PoolClient, string>();
  #ended = false;

  constructor(primary: Primary, limits: PoolLimits) {
    this.#primary = primary;
    this.#limits = limits;
  }

  /** Runs `statement`, which begins a transaction, on a connection to the primary. The caller releases it. */
  async begin(statement: string): Promise<pg.PoolClient> {
    const { hosts, route } = this.#primary;
    const errors: unknown[] = [];
    for (const host of new Set([...(route ? [route.host] : []), ...hosts])) {
      try {
        return await this.#beginOnHost(host, statement);
      } catch (error) {
        errors.push(error);
      }
    }
    // A wrong password says more than that another host is down.
    const error = (errors.find((each) => !mayPass(each)) ?? errors[0]) as Error;
    if (error instanceof pg.DatabaseError || !/certificate/.test(error.message)) throw error;
    throw new Error(`${error.message.replace(/[:\s]+$/, '')} (${this.#primary.certificateAdvice})`);
  }

  async end(): Promise<void> {
    this.#ended = true;
    await Promise.all([...this.#pools.values()].map((pool) => pool.end()));
  }

  async #beginOnHost(host: Host, statement: string): Promise<pg.PoolClient> {
    const { route } = this.#primary;
    const [first, second] = new Set([...(route?.host === host ? [route.url] : []), ...host.urls]);
    try {
      return await this.#beginAt(host, first as string, statement);
    } catch (error) {
      if (!second || !isWrongTlsChoice(error)) throw error;
      return this.#beginAt(host, second, statement);
    }
  }

  /** Goes through the idle connections that have gone bad, until one works or a new one fails. */
  async #beginAt(host: Host, url: string, statement: string): Promise<pg.PoolClient> {
    for (;;) {
      const client = await this.#poolFor(host, url).connect();
      const lastServer = this.#servers.get(client);
      if (lastServer !== undefined && lastServer !== this.#primary.server) {
        client.release(true);
        continue;
      }
      try {
        await this.#beginOn(client, statement);
        this.#primary.route = { host, url };
        return client;
      } catch (error) {
        // In the middle of a transaction, which makes a pooler drop its own connection to that server too.
        client.release(true);
        if (lastServer === undefined || /timeout/.test(String(error))) throw error;
      }
    }
  }

  async #beginOn(client: pg.PoolClient, statement: string): Promise<void> {
    const results = await client.query(`${statement}; ${preamble(this.#limits.queryMs)}`);
    const facts: ServerFacts = (results as unknown as pg.QueryResult[]).at(-1)?.rows[0];
    if (facts.standby) throw new NotPrimaryError('the database is a standby, and rsad needs the primary');
    if (facts.readOnly) throw new NotPrimaryError('the database is read-only, and rsad needs the primary');
    this.#primary.clock.set(facts.now);
    if (facts.server !== this.#servers.get(client)) this.#primary.server = facts.server;
    this.#servers.set(client, facts.server);
  }

  #poolFor(host: Host, url: string): pg.Pool {
    if (this.#ended) throw new Error('the store is closed');
    let pool = this.#pools.get(url);
    if (!pool) {
      const { connections, queryMs, lifeSeconds } = this.#limits;
      pool = new pg.Pool({ ...clientConfig(url, host, queryMs), max: connections, maxLifetimeSeconds: lifeSeconds });
      // A lost connection fails the query that uses it. Unheard, the event would end the process.
      pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
      this.#pools.set(url, pool);
    }
    return pool;
  }
}
