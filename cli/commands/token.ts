// Principals and their access tokens.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { label, repeated, wholeSeconds } from '../arguments.js';
import { CliError } from '../exit-codes.js';
import { withStore } from '../local-store.js';
import { printFields, printList, printResult } from '../print.js';
import { allPages, remote } from '../remote.js';
import { addIssuerCommands } from './issuer.js';

/** Collects NAME=VALUE pairs. A second value would silently replace the first. */
function claim(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const claims = label(text, earlier);
  if (Object.keys(claims).length === Object.keys(earlier).length)
    throw new InvalidArgumentError('A claim has one value; for another, add another principal.');
  return claims;
}

/** Adds the commands under `rsad token` and `rsad issuer`. */
export function addTokenCommands(program: Command): void {
  const token = program.command('token').description('principals, their access tokens, and what they may do');
  remote<{ allow?: string[]; ttl?: number; certificate?: string; issuer?: string; claim?: Record<string, string> }>(
    token
      .command('create <name>')
      .description('add a principal, and print its access token once')
      .option('--allow <grant>', 'ACTION:PATTERN, such as "sign:payments-*", or admin; may be repeated', repeated)
      .option('--ttl <time>', 'how long it is accepted (default: for ever)', wholeSeconds)
      .option(
        '--certificate <identity>',
        'know it by a client certificate with this SPIFFE URI or DNS name, not by an access token',
      )
      .addOption(
        new Option('--issuer <name>', "know it by this issuer's JWTs, not by an access token").conflicts('certificate'),
      )
      .option(
        '--claim <name=value>',
        'what those JWTs must say, such as sub=VALUE or /nested/name=VALUE; may be repeated',
        claim,
      ),
    async (client, flags, name: string) => {
      const options = { allow: flags.allow, ttlSeconds: flags.ttl };
      if (flags.issuer !== undefined || flags.claim !== undefined) {
        if (flags.issuer === undefined || flags.claim === undefined)
          throw new CliError('a principal that is known by JWTs needs both --issuer and at least one --claim');
        printFields(flags, await client.allowWorkload(name, { ...options, issuer: flags.issuer, claims: flags.claim }));
        return;
      }
      if (flags.certificate !== undefined) {
        printFields(flags, await client.allowCertificate(name, flags.certificate, options));
        return;
      }
      const created = await client.createToken(name, options);
      printResult(flags, created, created.token);
    },
  );
  remote(token.command('list').description('list the principals'), async (client, flags) => {
    printList(
      flags,
      await allPages(
        (page) => client.listTokens(page),
        (page) => page.tokens,
      ),
      ['name', 'allow', 'certificate', 'issuer', 'claims', 'expiresAt'],
    );
  });
  remote(
    token.command('revoke <name>').description('remove a principal, and end its streams'),
    async (client, flags, name: string) => {
      await client.revokeToken(name);
      printResult(
        flags,
        { revoked: name },
        `Revoked the access of ${name}. This cannot be undone, but "rsad token create ${name}" makes a new access token.`,
      );
    },
  );
  remote(token.command('whoami').description('describe the principal in use'), async (client, flags) =>
    printFields(flags, await client.whoAmI()),
  );
  withStore(
    token.command('reset-admin').description("replace the admin's lost access token, with the master key"),
    async (recovery, options, flags) => {
      const tokenFile = await recovery.resetAdminToken(options);
      printResult(
        flags,
        { tokenFile },
        `The admin's new access token is in ${tokenFile}. The old one no longer works.`,
      );
    },
  );
  addIssuerCommands(program);
}
