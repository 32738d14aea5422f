import { readFileSync } from 'node:fs';
import { RsaError } from '../../core/index.js';
import { checkOptions, fail, invalid, type KnownOptions, messageOf } from '../../core/internal.js';
import { DEFAULT_ADDRESS } from '../../proto/index.js';
import { fixedToken, type TokenSource, tokenInFile } from '../transport/access-token.js';
import { asDuration, Connection } from '../transport/connection.js';
import { openEndpoint, type TlsOptions } from '../transport/endpoint.js';
import { TRANSPORTS, type TransportName } from '../transport/transports.js';
import { withCallerStack } from './caller-stacks.js';
import { Calls } from './calls.js';
import { createClient, type RsadClient } from './client.js';

/** Where the server is, who calls, and how long to wait. */
export interface ConnectOptions {
  /** HOST:PORT or unix:PATH, or several. By default RSAD_ADDRESS (comma-separated), or else 127.0.0.1:7412. */
  address?: string | readonly string[];
  /** The access token. By default, RSAD_TOKEN. */
  token?: string;
  /** A file with the access token, which is read again when it changes. By default, with no other credential, RSAD_TOKEN_FILE. */
  tokenFile?: string;
  /** By default TLS is on, except to loopback or a Unix socket, and RSAD_TLS_CA names a file of certificates to trust. */
  tls?: boolean | TlsOptions;
  /** The default deadline of a call: 30 seconds. */
  timeoutMs?: number;
  /** The default deadline of a call that generates, reads or checks a key: 10 minutes. */
  slowTimeoutMs?: number;
  /** How long a call keeps trying a server that is away or overloaded: 5 seconds. 0 turns retries off. */
  retryMs?: number;
  /** How often to ping a quiet connection: 10 seconds. It is dropped if no answer comes in half of that. */
  keepaliveMs?: number;
  /** How operations travel. The default, 'auto', merges concurrent calls, and moves to streams while calls keep coming. */
  transport?: TransportName;
  /** Aborts connecting. */
  signal?: AbortSignal;
}

/** The same advice for each of several names. */
function adviceFor(names: string[], advice: string): Record<string, string> {
  return Object.fromEntries(names.map((name) => [name, advice]));
}

const CONNECT_OPTIONS: KnownOptions = {
  names: new Set([
    'address',
    'token',
    'tokenFile',
    'tls',
    'timeoutMs',
    'slowTimeoutMs',
    'retryMs',
    'keepaliveMs',
    'transport',
    'signal',
  ]),
  advice: {
    ...adviceFor(
      ['host', 'hostname', 'port', 'url', 'endpoint', 'socketPath'],
      'use "address", as HOST:PORT or unix:PATH',
    ),
    ...adviceFor(['ssl', 'ca', 'cert', 'key'], 'use "tls", as { ca, cert, key }'),
    tokenPath: 'use "tokenFile"',
  },
};
const TLS_OPTIONS: KnownOptions = { names: new Set(['ca', 'cert', 'key', 'serverName']) };

function tlsFromEnvironment(): TlsOptions | undefined {
  const path = process.env.RSAD_TLS_CA;
  try {
    return path ? { ca: readFileSync(path) } : undefined;
  } catch (error) {
    fail('ERR_R_PASSED_INVALID_ARGUMENT', `RSAD_TLS_CA cannot be read: ${messageOf(error)}`);
  }
}

function tokenSourceOf({ token, tokenFile, tls }: ConnectOptions): TokenSource {
  const { RSAD_TOKEN = '', RSAD_TOKEN_FILE } = process.env;
  if (tokenFile !== undefined && tokenFile !== null) {
    if (token) invalid('token', 'left out when tokenFile is given');
    return tokenInFile(tokenFile, 'tokenFile');
  }
  if (token !== undefined && token !== null) return fixedToken(token);
  // The variable may be set for the `rsad` command. It must not make a caller with a certificate into someone else.
  const hasCertificate = typeof tls === 'object' && tls?.cert !== undefined;
  if (RSAD_TOKEN || !RSAD_TOKEN_FILE || hasCertificate) return fixedToken(RSAD_TOKEN);
  return tokenInFile(RSAD_TOKEN_FILE, 'RSAD_TOKEN_FILE');
}

/**
 * Checks the options, and makes no call. It is for the agent, which starts while the server is away.
 * @internal
 */
export function openConnection(options: ConnectOptions): Connection {
  checkOptions('connect', options, CONNECT_OPTIONS);
  if (typeof options.tls === 'object') checkOptions("connect's tls", options.tls, TLS_OPTIONS);
  const { address = process.env.RSAD_ADDRESS || DEFAULT_ADDRESS, transport = 'auto' } = options;
  const addresses = typeof address === 'string' ? address.split(',').map((item) => item.trim()) : address;
  if (!Array.isArray(addresses) || addresses.length === 0) invalid('address', 'HOST:PORT, unix:PATH or a list of them');
  if (!Object.hasOwn(TRANSPORTS, transport)) invalid('transport', `one of ${Object.keys(TRANSPORTS).join(', ')}`);
  const settings = {
    token: tokenSourceOf(options),
    timeoutMs: asDuration(options.timeoutMs ?? 30_000, 'timeoutMs'),
    slowTimeoutMs: asDuration(options.slowTimeoutMs ?? 600_000, 'slowTimeoutMs'),
    retryMs: asDuration(options.retryMs ?? 5000, 'retryMs'),
  };
  const tls = options.tls ?? tlsFromEnvironment();
  const keepaliveMs = asDuration(options.keepaliveMs ?? 10_000, 'keepaliveMs');
  return new Connection(
    addresses.map((item) => openEndpoint(item, tls, keepaliveMs)),
    settings,
  );
}

/**
 * Connects and checks the credentials, so that a wrong address or access token fails here.
 * @throws RSAD_R_UNAVAILABLE if no server answers, RSAD_R_UNAUTHENTICATED, ERR_R_PASSED_INVALID_ARGUMENT for a bad
 * option.
 * @example
 * ```ts
 * const client = await connect(); // From RSAD_ADDRESS and RSAD_TOKEN.
 * const { name } = await client.whoAmI();
 * await client.close();
 * ```
 */
export async function connect(options: ConnectOptions = {}): Promise<RsadClient> {
  const connection = openConnection(options);
  try {
    await connection.unary('WhoAmI', {}, { signal: options.signal, retryMs: Math.min(connection.retryMs, 500) });
  } catch (error) {
    connection.close();
    throw error instanceof RsaError ? withCallerStack(error) : error;
  }
  return createClient(new Calls(connection, options.transport ?? 'auto'));
}
