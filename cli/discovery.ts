// Finds the server and the credentials: from flags, from RSAD_* variables, or from a local server's data directory.
import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import type { ConnectOptions, TlsOptions } from '../client/index.js';
import { socketPathOf } from '../client/transport/socket-path.js';
import { formatAddress, isLoopback, parseAddress } from '../proto/address.js';
import { type Announcement, dataFiles } from '../server/config/data-dir.js';
import { defaultDataDir } from '../server/config/settings.js';
import { CliError, EXIT } from './exit-codes.js';
import { readInput, readSecret } from './io.js';

/** The flags that say where the server is, and how to reach it. */
export interface ConnectionFlags {
  address?: string;
  dataDir?: string;
  tokenFile?: string;
  tlsCa?: string;
  tlsClientCert?: string;
  tlsClientKey?: string;
  tlsServerName?: string;
  tls?: boolean;
  plaintext?: boolean;
  timeout?: number;
}

/** A file left by a server that was killed is ignored: its port may be someone else's by now. */
export function runningServer(dataDir: string): Announcement | null {
  try {
    const announcement: Announcement = JSON.parse(readFileSync(dataFiles(dataDir).announcement, 'utf8'));
    process.kill(announcement.pid, 0);
    return announcement;
  } catch {
    return null;
  }
}

/** A server that listens on every interface is reached on loopback. */
export function reachableAddress(address: string): string {
  const parsed = parseAddress(address);
  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[parsed?.host ?? ''];
  return parsed && host ? formatAddress({ ...parsed, host }) : address;
}

function isSameServer(given: string, announced: string): boolean {
  const socket = socketPathOf(given);
  if (socket !== null) return socket === socketPathOf(announced);
  const [a, b] = [parseAddress(given), parseAddress(reachableAddress(announced))];
  return (
    a !== null &&
    b !== null &&
    a.port === b.port &&
    (a.host === b.host || (a.host === 'localhost' && isLoopback(b.host)))
  );
}

/** Trusts exactly the certificate that the local server uses, under a name that it has. */
export async function pinnedTls(path: string): Promise<TlsOptions> {
  const ca = await readInput(path);
  const { subjectAltName = '', subject } = new X509Certificate(ca);
  const name = /(?:DNS|IP Address):([^,]+)/.exec(subjectAltName)?.[1] ?? /^CN=(.*)$/m.exec(subject)?.[1];
  return { ca, serverName: name?.replace('*', 'any') };
}

async function tlsOf(flags: ConnectionFlags, local: Announcement | null): Promise<ConnectOptions['tls']> {
  if (flags.plaintext) return false;
  if (Boolean(flags.tlsClientCert) !== Boolean(flags.tlsClientKey))
    throw new CliError('--tls-client-cert and --tls-client-key go together');
  const tls: TlsOptions = local?.tlsCert && !flags.tlsCa ? await pinnedTls(local.tlsCert) : {};
  if (flags.tlsCa) tls.ca = await readInput(flags.tlsCa);
  if (flags.tlsClientCert) {
    tls.cert = await readInput(flags.tlsClientCert);
    tls.key = await readInput(flags.tlsClientKey);
  }
  if (flags.tlsServerName) tls.serverName = flags.tlsServerName;
  if (flags.tls || Object.keys(tls).length > 0) return tls;
  return local ? false : undefined;
}

/** The options to connect with. Throws a `CliError` if there is no server or no credential. */
export async function discover(flags: ConnectionFlags): Promise<ConnectOptions> {
  const dataDir = flags.dataDir || defaultDataDir();
  const running = runningServer(dataDir);
  const address = flags.address || (running && reachableAddress(running.address));
  if (!address) {
    throw new CliError(
      `no server is running on the data directory ${dataDir}; start one with "rsad serve", or give --data-dir or --address`,
      EXIT.unavailable,
    );
  }
  const local = running && isSameServer(address, running.address) ? running : null;

  const { tokenFile } = flags;
  let token = tokenFile ? await readSecret(tokenFile) : process.env.RSAD_TOKEN;
  // A command that runs for long follows the file. Standard input or a pipe can be read only once.
  const followsFile = token && tokenFile && tokenFile !== '-' && statSync(tokenFile).isFile();
  if (!token && !flags.tlsClientCert) {
    // A file that is being rewritten is empty for a moment, and its reader must not become the admin.
    if (tokenFile) throw new CliError(`the token file ${tokenFile} is empty`, EXIT.denied);
    // The admin's access token goes only to its own server, or where the user gave --data-dir: a variable is easy to forget.
    const { adminToken } = dataFiles(dataDir);
    const gaveDataDir = flags.dataDir && flags.dataDir !== process.env.RSAD_DATA_DIR;
    if (!(local || gaveDataDir) || !existsSync(adminToken))
      throw new CliError('there is no access token: set RSAD_TOKEN, or give --token-file', EXIT.denied);
    token = await readSecret(adminToken);
  }
  const timeoutMs = flags.timeout === undefined ? undefined : flags.timeout * 1000;
  const credential = followsFile ? { tokenFile } : { token: token ?? '' };
  return { address, ...credential, tls: await tlsOf(flags, local), timeoutMs, slowTimeoutMs: timeoutMs };
}
