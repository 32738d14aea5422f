// Starts and stops the agent.
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RsaError } from '../../core/index.js';
import { standardOutput } from '../../server/telemetry/output.js';
import type { ConnectionFlags } from '../discovery.js';
import type { Printing } from '../print.js';
import { KeyList } from './key-list.js';
import { createLog, failureReporter } from './log.js';
import { moduleProtocol } from './module-protocol.js';
import { Offer } from './offer.js';
import { Peers, type Protocol } from './peers.js';
import type { Services } from './services.js';
import { closedParent, groupIdOf, prepareDirectory, restrictDirectory, SOCKETS, takeSocket } from './socket-dir.js';
import { sshProtocol } from './ssh-protocol.js';
import { isOutage, Upstream } from './upstream.js';

/** How long a stop waits for the requests under way, and then for the log's reader. */
const STOP_MS = { requests: 5000, log: 1000 };

/** The flags of `rsad agent`. */
export interface AgentFlags extends ConnectionFlags, Printing {
  socketDir: string;
  key: string[];
  group?: string;
}

/** An agent that is listening. */
export interface Agent {
  /** Reads the keys again. */
  refresh(): void;
  /** Removes the sockets and finishes the requests under way. The caller then ends the process. */
  stop(): Promise<void>;
}

/** Whether the server's address or the agent's credential may be out of date. */
function isAboutLink(error: unknown): boolean {
  return error instanceof RsaError && ['RSAD_R_UNAVAILABLE', 'RSAD_R_UNAUTHENTICATED'].includes(error.code);
}

/** Whether the list is out of date. A key that was imported anew looks the same to peers, so they do not list again. */
function isAboutList(error: unknown): boolean {
  return error instanceof RsaError && error.code === 'RSAD_R_KEY_NOT_FOUND';
}

/** Throws for a mistake in the flags, but not for a server that is away. */
export async function startAgent(flags: AgentFlags): Promise<Agent> {
  const directory = resolve(flags.socketDir);
  const group = flags.group === undefined ? undefined : groupIdOf(flags.group);
  const log = await createLog(flags);
  const upstream = new Upstream(flags);
  await upstream.find().catch((error) => {
    if (!isOutage(error)) throw error;
  });
  const keys = new KeyList(upstream, new Offer(flags.key, log), log);

  const listening: { peers: Peers; remove: () => void }[] = [];
  async function listen(name: keyof typeof SOCKETS, protocolFor: (services: Services) => Protocol): Promise<string> {
    const logFailure = failureReporter(log, name);
    const report: Services['report'] = (error, key) => {
      logFailure(error, key);
      if (isAboutLink(error)) keys.suspectLink();
      if (isAboutList(error)) void keys.update();
    };
    const peers = new Peers(protocolFor({ keys, client: () => upstream.link.client, report }), report);
    const path = join(directory, SOCKETS[name]);
    listening.push({ peers, remove: await takeSocket(peers.server, path, group) });
    return path;
  }

  try {
    prepareDirectory(directory, group);
    // The longer path first, so that one that is too long fails before anything listens.
    const sockets = { pkcs11: await listen('pkcs11', moduleProtocol), ssh: await listen('ssh', sshProtocol) };
    restrictDirectory(directory, group);
    log.info(sockets, 'ready');
    const closed = group === undefined ? null : closedParent(directory, group);
    if (closed) log.warn(`the group cannot reach the sockets, since it may not enter ${closed}`);
  } catch (error) {
    for (const { peers } of listening) peers.server.close();
    throw error;
  }
  void keys.update();

  return {
    refresh: () => void keys.update(),
    async stop() {
      for (const { remove } of listening) remove();
      const deadline = performance.now() + STOP_MS.requests;
      while (listening.some(({ peers }) => peers.areWaiting) && performance.now() < deadline) await sleep(10);
      log.info('stopped');
      await standardOutput.drain(STOP_MS.log);
    },
  };
}
