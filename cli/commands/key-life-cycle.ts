import type { Command } from 'commander';
import type { Usage } from '../../client/index.js';
import { commaList, label, repeated, wholeNumber, wholeSeconds } from '../arguments.js';
import { printFields } from '../print.js';
import { remote } from '../remote.js';

interface UpdateFlags {
  label?: Record<string, string>;
  removeLabel?: string[];
  jwks?: boolean;
  rotateEvery?: number;
  withdrawExport?: boolean;
  usage?: Usage[];
}

export function addLifeCycleCommands(key: Command): void {
  remote<{ staged?: boolean }>(
    key
      .command('rotate <name>')
      .description('generate a new primary version')
      .option('--staged', 'publish it now, and sign with it once every cached JWKS has expired'),
    async (client, flags, name: string) => printFields(flags, await client.rotateKey(name, { staged: flags.staged })),
  );

  remote<{ undo?: boolean }>(
    key
      .command('retire')
      .description('take an old version out of use')
      .argument('<name>')
      .argument('<version>', 'its number', wholeNumber)
      .option('--undo', 'put it back in use'),
    async (client, flags, name: string, version: number) =>
      printFields(flags, await client.retireKeyVersion(name, version, { undo: flags.undo })),
  );

  remote<UpdateFlags>(
    key
      .command('update <name>')
      .description("change a key's labels, schedule or publication, or narrow its policy")
      .option('--label <name=value>', 'add or change a label; may be repeated', label)
      .option('--remove-label <name>', 'remove a label; may be repeated', repeated)
      .option('--jwks', 'publish its JWKS')
      .option('--no-jwks', 'stop publishing its JWKS')
      .option('--rotate-every <time>', 'rotate on a schedule; 0 ends it', wholeSeconds)
      .option('--usage <list>', 'keep only these usages', commaList)
      .option('--withdraw-export', 'make it not exportable, for good'),
    async (client, flags, name: string) => {
      const {
        label: labels,
        removeLabel: removeLabels,
        jwks,
        rotateEvery: rotationPeriodSeconds,
        usage: usages,
      } = flags;
      const exportable = flags.withdrawExport ? false : undefined;
      printFields(
        flags,
        await client.updateKey(name, { labels, removeLabels, jwks, rotationPeriodSeconds, usages, exportable }),
      );
    },
  );

  remote<{ wait?: number }>(
    key
      .command('delete <name>')
      .description('stop a key now, and destroy it after a waiting period')
      .option(
        '--wait <time>',
        "the waiting period (default: the server's, which only an admin may shorten)",
        wholeSeconds,
      ),
    async (client, flags, name: string) =>
      printFields(flags, await client.deleteKey(name, { waitSeconds: flags.wait })),
  );

  for (const [verb, description] of [
    ['disable', 'stop all use of a key'],
    ['enable', 'undo disable'],
    ['restore', 'undo delete, during the waiting period'],
  ] as const) {
    remote(key.command(`${verb} <name>`).description(description), async (client, flags, name: string) =>
      printFields(flags, await client[`${verb}Key`](name)),
    );
  }
}
