// Backups and the master key.

import { existsSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { promisify } from 'node:util';
import { type Command, Option } from 'commander';
import type { RsadClient } from '../../client/index.js';
import { renameDurably } from '../../server/util/files.js';
import { attempt } from '../../server/util/start-error.js';
import { CliError, EXIT } from '../exit-codes.js';
import { withStore } from '../local-store.js';
import { type Printing, printResult } from '../print.js';
import { remote } from '../remote.js';
import { addDataKeyCommands } from './data-key.js';

function externalKeysNote(externalKeys: string[]): string {
  return externalKeys.length
    ? `\nIt does not contain the private halves of these keys, which their engines hold: ${externalKeys.join(', ')}`
    : '';
}

async function backUpToStandardOutput(client: RsadClient, { json }: Printing): Promise<void> {
  if (json) throw new CliError('--json and the backup cannot both go to standard output');
  if (process.stdout.isTTY) throw new CliError('a backup is binary; redirect standard output, or name a file');
  const write = promisify<Uint8Array, void>((data, done) => process.stdout.write(data, done as () => void));
  const { externalKeys } = await client.backup((data) => attempt('write the backup', () => write(data)));
  console.error(`Restoring this backup needs the current master key.${externalKeysNote(externalKeys)}`);
}

/** Adds `backup`, `restore`, `master-key` and `data-key`. */
export function addRecoveryCommands(program: Command): void {
  remote<{ force?: boolean }>(
    program
      .command('backup <file>')
      .description('write an encrypted backup of a running server; - is standard output')
      .option('--force', 'replace the file if it exists'),
    async (client, flags, path: string) => {
      if (path === '-') return backUpToStandardOutput(client, flags);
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
          `Wrote ${path}. Restoring it needs the current master key.${externalKeysNote(externalKeys)}`,
        );
      } finally {
        await file.close();
        rmSync(partial, { force: true });
      }
    },
  );

  withStore(
    program.command('restore <file>').description('make a store from a backup, with the master key of its time'),
    async (recovery, options, flags, path) => {
      if (path === '-')
        throw new CliError('a backup is checked whole before it is restored, so it must be a file, not standard input');
      const restored = await recovery.restoreBackup(options, path);
      const advice = restored.hasAdminToken
        ? ''
        : '\nEarlier access tokens still work; "rsad token reset-admin" writes a new one for the admin.';
      printResult(
        flags,
        restored,
        `Restored ${path} to ${restored.store}.${externalKeysNote(restored.externalKeys)}${advice}`,
      );
    },
  );

  withStore<{ newKeyFile?: string; newPkcs11Key?: string }>(
    program
      .command('master-key')
      .description('the key that protects the store')
      .command('rotate')
      .description('replace the master key')
      .option('--new-key-file <file>', 'move to this existing key, and leave the files as they are')
      .addOption(
        new Option('--new-pkcs11-key <label>', 'move to this AES key in the HSM, making it if need be').conflicts(
          'newKeyFile',
        ),
      ),
    async (recovery, options, flags) => {
      const rotated = await recovery.rotateMasterKey(options, flags);
      printResult(
        flags,
        rotated,
        `The master key is now ${rotated.masterKey}.\nEarlier backups need ${rotated.previous}: keep it for as long as you keep them.\n` +
          'That key and a backup still open this store. To end that, start every server with the new key, then run "rsad data-key rotate".',
      );
    },
  );
  addDataKeyCommands(program);
}
