import type { Command } from 'commander';
import { printFields } from '../print.js';
import { remote } from '../remote.js';

/** Adds `rsad policy`. */
export function addPolicy(program: Command): void {
  remote(
    program.command('policy').description('show the rules that the server applies to all keys'),
    async (client, flags) => printFields(flags, await client.getServerPolicy()),
  );
}
