// The agent's way to the server, which may be away when the agent starts, and may come back at another address.
import { statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { Calls } from '../../client/api/calls.js';
import { createClient } from '../../client/api/client.js';
import { openConnection } from '../../client/api/connect.js';
import type { ConnectOptions, RsadClient } from '../../client/index.js';
import type { Connection } from '../../client/transport/connection.js';
import { RsaError } from '../../core/index.js';
import { type ConnectionFlags, discover } from '../discovery.js';
import { CliError, EXIT, exitCodeOf } from '../exit-codes.js';

/** Shorter than a program's usual deadline: a web server's worker does nothing else while it waits. */
const TIMEOUT_SECONDS = 5;
/** Longer than the pause between two attempts to connect, so that a server that is back is always found. */
const RETRY_MS = 2000;

/** A client, and the connection under it. */
export interface Link {
  client: RsadClient;
  connection: Connection;
  options: ConnectOptions;
}

/** Whether an error says that the server is away or overloaded. A call is cancelled only when its link is replaced. */
export function isOutage(error: unknown): boolean {
  if (error instanceof RsaError) return exitCodeOf(error) === EXIT.unavailable || error.code === 'RSAD_R_CANCELLED';
  return error instanceof CliError && error.exitCode === EXIT.unavailable;
}

/** Standard input and pipes give their contents once. */
function canReadAgain({ tokenFile, tlsCa, tlsClientCert, tlsClientKey }: ConnectionFlags): boolean {
  return [tokenFile, tlsCa, tlsClientCert, tlsClientKey].every(
    (path) => !path || (path !== '-' && statSync(path, { throwIfNoEntry: false })?.isFile()),
  );
}

/** Holds the current link to the server. */
export class Upstream {
  readonly #flags: ConnectionFlags;
  #link: Link | undefined;

  constructor(flags: ConnectionFlags) {
    this.#flags = { ...flags, timeout: flags.timeout ?? TIMEOUT_SECONDS };
  }

  /** Throws if no server has been found yet. */
  get link(): Link {
    if (!this.#link) throw new CliError('no server has been found yet', EXIT.unavailable);
    return this.#link;
  }

  /**
   * Looks for the server and the credentials as any command does, and replaces the link if they have changed: a local
   * server may have a new port, and a client certificate may have been renewed. It makes no call.
   */
  async find(): Promise<void> {
    if (this.#link && !canReadAgain(this.#flags)) return;
    const options = { ...(await discover(this.#flags)), retryMs: RETRY_MS };
    if (isDeepStrictEqual(options, this.#link?.options)) return;
    const connection = openConnection(options);
    this.#link?.connection.close();
    this.#link = { client: createClient(new Calls(connection, 'auto')), connection, options };
  }
}
