// Commands that need no server, since they open the store themselves.
import type { Command } from 'commander';
import type { ServerOptions } from '../server/config/settings.js';
import type { Printing } from './print.js';
import { addSettings } from './setting-flags.js';

type Recovery = typeof import('../server/app/recovery.js');

/** Finishes a command that opens the store itself, with the master key. */
export function withStore<T = object>(
  command: Command,
  action: (recovery: Recovery, options: ServerOptions, flags: T & Printing, operand: string) => Promise<void>,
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
  // Node's inspector, which this signal would open, could read the master key.
  command.hook('preAction', () => void process.on('SIGUSR1', () => {}));
  command.action(async () =>
    action(
      await import('../server/app/recovery.js'),
      options(),
      command.opts() as T & Printing,
      command.args[0] as string,
    ),
  );
}
