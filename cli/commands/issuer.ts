// The issuers whose JWTs the server trusts.
import { type Command, Option } from 'commander';
import type { UpdateIssuerOptions } from '../../client/index.js';
import { CliError } from '../exit-codes.js';
import { readInput } from '../io.js';
import { printFields, printList, printResult } from '../print.js';
import { remote } from '../remote.js';

interface KeyFlags {
  jwksUrl?: string;
  caFile?: string;
  jwksFile?: string;
}

const AUDIENCE = 'what the "aud" claim must be, or hold; choose one that no other service accepts';

function addKeyFlags(command: Command): Command {
  return command
    .option('--jwks-url <url>', 'where the server fetches its public keys')
    .option('--ca-file <file>', 'the authorities to trust for that address, in place of the usual ones')
    .addOption(
      new Option('--jwks-file <file>', 'its public keys, to be stored; - is standard input').conflicts([
        'jwksUrl',
        'caFile',
      ]),
    );
}

async function keysOf({ jwksUrl, caFile, jwksFile }: KeyFlags): Promise<UpdateIssuerOptions> {
  if (caFile !== undefined && jwksUrl === undefined) throw new CliError('--ca-file needs --jwks-url');
  return {
    jwksUrl,
    ca: caFile === undefined ? undefined : await readInput(caFile),
    jwks: jwksFile === undefined ? undefined : await readInput(jwksFile),
  };
}

/** Adds the commands under `rsad issuer`. */
export function addIssuerCommands(program: Command): void {
  const issuer = program.command('issuer').description('services, such as Kubernetes, whose JWTs identify principals');
  remote<KeyFlags & { issuer: string; audience: string }>(
    addKeyFlags(
      issuer
        .command('create <name>')
        .description('trust an issuer; "rsad token create --issuer" then adds its principals')
        .requiredOption('--issuer <iss>', 'the "iss" claim of its JWTs, exactly')
        .requiredOption('--audience <aud>', AUDIENCE),
    ),
    async (client, flags, name: string) => {
      if (flags.jwksUrl === undefined && flags.jwksFile === undefined)
        throw new CliError('say where its keys are, with --jwks-url or --jwks-file');
      const options = { ...(await keysOf(flags)), issuer: flags.issuer, audience: flags.audience };
      printFields(flags, await client.createIssuer(name, options));
    },
  );
  remote(issuer.command('list').description('list the issuers'), async (client, flags) =>
    printList(flags, await client.listIssuers(), ['name', 'issuer', 'audience', 'jwksUrl', 'keyIds']),
  );
  remote<KeyFlags & { audience?: string }>(
    addKeyFlags(
      issuer
        .command('update <name>')
        .description('change its audience, or replace its address, authorities and stored keys')
        .option('--audience <aud>', AUDIENCE),
    ),
    async (client, flags, name: string) =>
      printFields(flags, await client.updateIssuer(name, { ...(await keysOf(flags)), audience: flags.audience })),
  );
  remote(
    issuer.command('delete <name>').description('stop trusting an issuer, and revoke its principals'),
    async (client, flags, name: string) => {
      const { revoked } = await client.deleteIssuer(name);
      const principals = revoked.length > 0 ? `, and revoked ${revoked.join(', ')}` : '';
      printResult(flags, { deleted: name, revoked }, `Deleted the issuer ${name}${principals}.`);
    },
  );
}
