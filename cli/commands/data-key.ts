// The key that seals the store.
import type { Command } from 'commander';
import type { DataKeyInfo } from '../../client/index.js';
import { withHint } from '../exit-codes.js';
import { printFields, printResult } from '../print.js';
import { remote } from '../remote.js';

/** By what the server's refusal says, the flag that overrides it. */
const HINTS: [RegExp, string][] = [
  [/keep the master key/, 'that is --keep-master-key'],
  [/despite damage/, 'that is --despite-damage'],
  [/deadline/, 'the rotation goes on, and "rsad data-key show" says when it is done'],
];

function adviceOn({ rotating, rotationDue }: DataKeyInfo): string | null {
  if (rotating) return 'The rotation is unfinished, so the old data key still opens a part of the store.';
  return rotationDue ? 'An earlier master key and a backup still open this store: run "rsad data-key rotate".' : null;
}

/** Adds the commands under `rsad data-key`. */
export function addDataKeyCommands(program: Command): void {
  const dataKey = program.command('data-key').description('the key that seals the store, under the master key');
  remote<{ keepMasterKey?: boolean; despiteDamage?: boolean }>(
    dataKey
      .command('rotate')
      .description('seal a running store under a new data key, after "rsad master-key rotate"')
      .option('--keep-master-key', 'go ahead with the same master key, which shuts out nobody who has it')
      .option('--despite-damage', 'finish although rows are damaged, which can then never be mended'),
    async (client, flags) => {
      const { keepMasterKey, despiteDamage } = flags;
      const rotated = await client.rotateDataKey({ keepMasterKey, despiteDamage }).catch((error) => {
        const hint = HINTS.find(([pattern]) => pattern.test(error.message))?.[1];
        throw hint ? withHint(error, hint) : error;
      });
      const lines = [
        `The store is now sealed under data key ${rotated.generation}. Take a new backup.`,
        ...(keepMasterKey ? ['The master key that was kept opens it, as it opened the last.'] : []),
        'Earlier backups still hold the RSA keys of their time: if one leaked with its master key, rotate those too.',
      ];
      printResult(flags, rotated, lines.join('\n'));
    },
  );
  remote(dataKey.command('show').description('say whether a rotation is due or unfinished'), async (client, flags) => {
    const state = await client.getDataKey();
    printFields(flags, state);
    const advice = adviceOn(state);
    if (advice && !flags.json) console.log(`\n${advice}`);
  });
}
