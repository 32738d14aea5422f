// Backups and the master key.
import { existsSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { type Command, Option } from 'commander';
import { renameDurably } from '../../server/util/files.js';
import { attempt } from '../../server/util/start-error.js';
import { CliError, EXIT } from '../exit-codes.js';
import { withStore } from '../local-store.js';
import { printResult } from '../print.js';
import { remote } from '../remote.js';

function externalKeysNote(externalKeys: string[]): string {
  return externalKeys.length
    ? `\nIt does not contain the private halves of these keys, which their engines hold: ${externalKeys.join(', ')}`
    : '';
}

/** Adds `backup`, `restore` and `master-key`. */
export function addRecoveryCommands(program: Command): void {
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
        `The master key is now ${rotated.masterKey}.\nEarlier backups need ${rotated.previous}: keep it for as long as you keep them.`,
      );
    },
  );
}
