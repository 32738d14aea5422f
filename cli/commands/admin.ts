// Tokens, the audit chain, and recovery.
import { existsSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import type { ServerOptions } from '../../server/config/settings.js';
import { renameDurably } from '../../server/util/files.js';
import { attempt } from '../../server/util/start-error.js';
import { repeated, wholeSeconds } from '../arguments.js';
import { CliError, EXIT } from '../exit-codes.js';
import { type Printing, printFields, printList, printResult } from '../print.js';
import { allPages, remote } from '../remote.js';
import { addSettings } from './serve.js';

type Offline = typeof import('../../server/app/recovery.js');

/** Finishes a command that opens the store itself, with the master key. */
function offline<T = object>(
  command: Command,
  action: (tools: Offline, options: ServerOptions, flags: T & Printing, operand: string) => Promise<void>,
): void {
  const options = addSettings(command.option('--json', 'print JSON'), [
    'dataDir',
    'store',
    'masterKeyFile',
    'pkcs11Module',
    'pkcs11Token',
    'pkcs11PinFile',
    'pkcs11MasterKey',
  ]);
  command.action(async () =>
    action(
      await import('../../server/app/recovery.js'),
      options(),
      command.opts() as T & Printing,
      command.args[0] as string,
    ),
  );
}

function lacking(externalKeys: string[]): string {
  return externalKeys.length
    ? `\nIt does not contain the private halves of these keys, which their engines hold: ${externalKeys.join(', ')}`
    : '';
}

function addTokenCommands(token: Command): void {
  remote<{ allow?: string[]; ttl?: number; certificate?: string }>(
    token
      .command('create <name>')
      .description('add a principal, and print its token once')
      .option('--allow <grant>', 'ACTION:PATTERN, such as "sign:payments-*", or admin; may be repeated', repeated)
      .option('--ttl <time>', 'how long it is accepted (default: for ever)', wholeSeconds)
      .option(
        '--certificate <identity>',
        'know it by a client certificate with this SPIFFE URI or DNS name, not by a token',
      ),
    async (client, flags, name: string) => {
      const options = { allow: flags.allow, ttlSeconds: flags.ttl };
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
      ['name', 'allow', 'certificate', 'expiresAt'],
    );
  });
  remote(
    token.command('revoke <name>').description('remove a principal, and end its streams'),
    async (client, flags, name: string) => {
      await client.revokeToken(name);
      printResult(flags, { revoked: name }, `Revoked ${name}.`);
    },
  );
  remote(token.command('whoami').description('describe the principal in use'), async (client, flags) =>
    printFields(flags, await client.whoAmI()),
  );
  offline(
    token.command('reset-admin').description('replace a lost admin token, with the master key'),
    async (tools, options, flags) => {
      const tokenFile = await tools.resetAdminToken(options);
      printResult(flags, { tokenFile }, `The new admin token is in ${tokenFile}. The old one no longer works.`);
    },
  );
}

function addAuditCommands(audit: Command): void {
  remote(audit.command('list').description('list the management events'), async (client, flags) => {
    const events = await allPages(
      (page) => client.listAuditEvents(page),
      (page) => page.events,
    );
    printList(flags, events, ['sequence', 'time', 'principal', 'action', 'key', 'keyVersion']);
  });
  remote<{ earlierHead?: string }>(
    audit
      .command('verify')
      .description('check the chain of management events; exits with 1 if it is broken')
      .option('--earlier-head <head>', 'a head from an earlier check, which shows a store that was rolled back'),
    async (client, flags) => {
      const verdict = await client.verifyAudit({ earlierHead: flags.earlierHead });
      const { intact, events, head, problem } = verdict;
      printResult(
        flags,
        verdict,
        intact
          ? `The audit chain is intact: ${events} events.\nHead: ${head}`
          : `The audit chain is BROKEN: ${problem}.`,
      );
      if (!intact) process.exitCode = EXIT.no;
    },
  );
}

export function addAdminCommands(program: Command): void {
  addTokenCommands(program.command('token').description('principals and what they may do'));
  addAuditCommands(program.command('audit').description('the chain of management events'));

  remote<{ force?: boolean }>(
    program
      .command('backup <file>')
      .description('write an encrypted backup of a running server')
      .option('--force', 'replace the file if it exists'),
    async (client, flags, path: string) => {
      if (existsSync(path) && !flags.force)
        throw new CliError(`${path} exists; give --force to replace it`, EXIT.exists);
      // Under another name until it is whole, so that a failure leaves no half backup and spoils no earlier one.
      const partial = `${path}.${process.pid}.partial`;
      const file = await attempt(`write ${path}`, () => open(partial, 'wx', 0o600));
      try {
        const { externalKeys } = await client.backup((data) => attempt(`write ${path}`, () => file.writeFile(data)));
        await attempt(`write ${path}`, () => file.sync().then(() => renameDurably(partial, path)));
        printResult(
          flags,
          { file: path, externalKeys },
          `Wrote ${path}. Restoring it needs the current master key.${lacking(externalKeys)}`,
        );
      } finally {
        await file.close();
        rmSync(partial, { force: true });
      }
    },
  );

  offline(
    program.command('restore <file>').description('make a store from a backup, with the master key of its time'),
    async (tools, options, flags, path) => {
      const restored = await tools.restoreBackup(options, path);
      const advice = restored.hasAdminToken
        ? ''
        : '\nEarlier tokens still work; "rsad token reset-admin" writes a new admin token.';
      printResult(flags, restored, `Restored ${path} to ${restored.store}.${lacking(restored.externalKeys)}${advice}`);
    },
  );

  offline<{ newKeyFile?: string; newPkcs11Key?: string }>(
    program
      .command('master-key')
      .description('the key that protects the store')
      .command('rotate')
      .description('replace the master key')
      .option('--new-key-file <file>', 'move to this existing key, and leave the files as they are')
      .addOption(
        new Option('--new-pkcs11-key <label>', 'move to this AES key in the token, making it if need be').conflicts(
          'newKeyFile',
        ),
      ),
    async (tools, options, flags) => {
      const rotated = await tools.rotateMasterKey(options, flags);
      printResult(
        flags,
        rotated,
        `The master key is now ${rotated.masterKey}.\nEarlier backups need ${rotated.previous}: keep it for as long as you keep them.`,
      );
    },
  );
}
