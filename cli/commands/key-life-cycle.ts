import type { Command } from 'commander';
import type { Algorithm, Usage } from '../../client/index.js';
import { commaList, label, repeated, wholeNumber, wholeSeconds } from '../arguments.js';
import * as outcomes from '../outcomes.js';
import { printResult } from '../print.js';
import { remote } from '../remote.js';
import { addStagingFlags, type StagingFlags } from './key-flags.js';

interface UpdateFlags {
  label?: Record<string, string>;
  removeLabel?: string[];
  jwks?: boolean;
  rotateEvery?: number;
  withdrawExport?: boolean;
  usage?: Usage[];
  algorithms?: Algorithm[];
  olderVersionsSign?: boolean;
}

/** Adds the commands under `rsad key` that rotate, change, stop and restore keys. */
export function addLifeCycleCommands(key: Command): void {
  remote<StagingFlags & { bits?: number }>(
    addStagingFlags(
      key
        .command('rotate <name>')
        .description('generate a new primary version')
        .option('--bits <n>', "its size (default: the primary version's)", wholeNumber),
    ),
    async (client, flags, name: string) => {
      const { staged, untilCertified, bits } = flags;
      const info = await client.rotateKey(name, { staged, untilCertified, bits });
      printResult(flags, info, outcomes.rotated(info));
    },
  );

  remote<{ undo?: boolean }>(
    key
      .command('retire')
      .description('take an old version out of use')
      .argument('<name>')
      .argument('<version>', 'its number', wholeNumber)
      .option('--undo', 'put it back in use'),
    async (client, flags, name: string, version: number) => {
      const info = await client.retireKeyVersion(name, version, { undo: flags.undo });
      printResult(flags, info, outcomes.retired(name, info));
    },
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
      .option('--algorithms <list>', 'run only these from now on', commaList)
      .option('--older-versions-sign', 'let an older version sign when it is asked for by number')
      .option('--no-older-versions-sign', 'let only the primary version sign')
      .option('--withdraw-export', 'make it not exportable, for good'),
    async (client, flags, name: string) => {
      const info = await client.updateKey(name, {
        labels: flags.label,
        removeLabels: flags.removeLabel,
        jwks: flags.jwks,
        rotationPeriodSeconds: flags.rotateEvery,
        usages: flags.usage,
        algorithms: flags.algorithms,
        olderVersionsSign: flags.olderVersionsSign,
        exportable: flags.withdrawExport ? false : undefined,
      });
      printResult(flags, info, outcomes.updated(info));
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
    async (client, flags, name: string) => {
      const info = await client.deleteKey(name, { waitSeconds: flags.wait });
      printResult(flags, info, outcomes.deleted(info));
    },
  );

  remote(key.command('disable <name>').description('stop all use of a key'), async (client, flags, name: string) => {
    const info = await client.disableKey(name);
    printResult(flags, info, outcomes.disabled(info));
  });

  remote(key.command('enable <name>').description('undo disable'), async (client, flags, name: string) => {
    const info = await client.enableKey(name);
    printResult(flags, info, outcomes.enabled(info));
  });

  remote(
    key.command('restore <name>').description('undo delete, during the waiting period'),
    async (client, flags, name: string) => {
      const info = await client.restoreKey(name);
      printResult(flags, info, outcomes.restored(info));
    },
  );
}
