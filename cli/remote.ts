import { type Command, Option } from 'commander';
import type { RsadClient } from '../client/index.js';
import { messageOf } from '../core/internal.js';
import { time } from './arguments.js';
import { type ConnectionFlags, discover } from './discovery.js';
import { withHint } from './exit-codes.js';
import type { Printing } from './print.js';

/** A command's own flags, with those that every client command has. */
export type Flags<T = object> = T & ConnectionFlags & Printing;

/** Adds --json and the flags that find a server. */
export function addConnectionFlags(command: Command): Command {
  return command
    .option('--json', 'print JSON')
    .optionsGroup('Connection (a server on this machine is found without these):')
    .addOption(new Option('--address <host:port>', 'the server, or several with commas').env('RSAD_ADDRESS'))
    .addOption(new Option('--data-dir <dir>', "a local server's data directory").env('RSAD_DATA_DIR'))
    .addOption(
      new Option('--token-file <file>', 'a file with the access token; or set RSAD_TOKEN').env('RSAD_TOKEN_FILE'),
    )
    .option('--tls', 'use TLS even to a loopback address')
    .addOption(new Option('--tls-ca <file>', 'the certificates to trust').env('RSAD_TLS_CA'))
    .addOption(
      new Option('--tls-client-cert <file>', 'a client certificate, in place of an access token').env(
        'RSAD_TLS_CLIENT_CERT',
      ),
    )
    .addOption(new Option('--tls-client-key <file>', "that certificate's key").env('RSAD_TLS_CLIENT_KEY'))
    .option('--tls-server-name <name>', "the name to expect in the server's certificate")
    .option('--plaintext', 'use no TLS, even to an address that is not loopback')
    .option('--timeout <time>', "each call's deadline", time);
}

/** How a port that speaks something other than gRPC shows itself. */
const NOT_GRPC = /Protocol error|wrong version number/i;
const NOT_GRPC_HINT =
  "that port speaks another protocol, as rsad's HTTP port does: give the gRPC port (7412 by default), and check whether it uses TLS";

/** Finishes a command that talks to a server. `action` gets the client, the flags, and then the operands. */
export function remote<T = object>(
  command: Command,
  action: (client: RsadClient, flags: Flags<T>, ...operands: never[]) => Promise<void>,
): void {
  addConnectionFlags(command).action(async () => {
    const flags = command.opts<Flags<T>>();
    const options = await discover(flags);
    // Loaded late, so that --help and usage errors are quick.
    const { connect } = await import('../client/index.js');
    const client = await connect(options).catch((error) => {
      throw NOT_GRPC.test(messageOf(error)) ? withHint(error, NOT_GRPC_HINT) : error;
    });
    try {
      await action(client, flags, ...(command.processedArgs as never[]));
    } finally {
      await client.close();
    }
  });
}

/** Fetches every page of a listing, and joins their items. */
export async function allPages<Page extends { nextPageToken: string | null }, T>(
  fetch: (page: { pageSize: number; pageToken: string | null }) => Promise<Page>,
  itemsOf: (page: Page) => T[],
): Promise<T[]> {
  const items: T[] = [];
  let pageToken: string | null = null;
  do {
    const page: Page = await fetch({ pageSize: 1000, pageToken });
    items.push(...itemsOf(page));
    pageToken = page.nextPageToken;
  } while (pageToken);
  return items;
}
