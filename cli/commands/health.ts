import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { PeerCertificate } from 'node:tls';
import { type Command, Option } from 'commander';
import { isLoopback, parseAddress } from '../../proto/address.js';
import { defaultDataDir } from '../../server/config/settings.js';
import { pinnedTls, reachableAddress, runningServer } from '../discovery.js';
import { CliError, EXIT } from '../exit-codes.js';

const TIMEOUT_MS = 3000;

/** Adds `health`, for container and service checks. */
export function addHealth(program: Command): void {
  program
    .command('health')
    .description('exit with 0 if the server on this machine is ready; it needs no access token')
    .addOption(new Option('--data-dir <dir>', "the server's data directory").env('RSAD_DATA_DIR'))
    .action(async (flags: { dataDir?: string }) => {
      const server = runningServer(flags.dataDir || defaultDataDir());
      if (!server) throw new CliError('no server is running on the data directory', EXIT.unavailable);
      const tls =
        server.tlsCert && !isLoopback(parseAddress(server.http)?.host ?? '') ? await pinnedTls(server.tlsCert) : null;
      const { Agent, get } = await (tls ? import('node:https') : import('node:http'));
      const { checkServerIdentity } = await import('node:tls');
      const options = {
        // The global agent may be set to use a proxy, for which this address would be its own machine's.
        agent: new Agent(),
        signal: AbortSignal.timeout(TIMEOUT_MS),
        ca: tls ? Buffer.from(tls.ca ?? '') : undefined,
        allowPartialTrustChain: true,
        checkServerIdentity: (_host: string, certificate: PeerCertificate) =>
          checkServerIdentity(tls?.serverName ?? '', certificate),
      };
      const response = await once(
        get(`${tls ? 'https' : 'http'}://${reachableAddress(server.http)}/readyz`, options),
        'response',
      ).catch(() => []);
      if ((response[0] as IncomingMessage | undefined)?.resume().statusCode !== 200)
        throw new CliError('the server is not ready', EXIT.unavailable);
      console.log('ready');
    });
}
