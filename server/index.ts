// The public API of `rsad/server`. Every name here is a promise to users.

import { start } from './app/start.js';
import type { ServerOptions } from './generated/options.js';

export { StartError } from './util/start-error.js';
export type { ServerOptions };

/** A server that `startServer` started. */
export interface RunningServer {
  /** The gRPC address, as HOST:PORT or unix:PATH. */
  readonly address: string;
  /** The address for metrics, health and JWKS, as HOST:PORT. */
  readonly http: string;
  /** The address of Vault's transit API, as HOST:PORT. Absent unless the `transit` option is given. */
  readonly transit?: string;
  /** The data directory, where a new store writes admin.token. */
  readonly dataDir: string;
  /** Lets calls finish for up to `drainTimeout`, then frees the ports, the workers and the store. */
  close(): Promise<void>;
}

/**
 * Starts a server in this process. It reads no RSAD_* variable and handles no signal.
 * @throws A StartError that says why in one sentence, such as a bad option, a port in use or a wrong master key.
 * @example
 * ```ts
 * const server = await startServer({ dataDir, listen: '127.0.0.1:0', workers: 1, logLevel: 'silent' });
 * const token = readFileSync(join(server.dataDir, 'admin.token'), 'utf8');
 * const client = await connect({ address: server.address, token });
 * await client.close();
 * await server.close();
 * ```
 */
export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  const { address, http, transit, dataDir, close } = await start(options);
  return { address, http, ...(transit && { transit }), dataDir, close };
}
