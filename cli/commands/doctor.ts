import type { Command } from 'commander';
import { SETTINGS, type SettingName } from '../../server/config/settings.js';
import { EXIT } from '../exit-codes.js';
import { formatTable, printable, printResult } from '../print.js';
import { addSettings } from '../setting-flags.js';

/** Adds `doctor`. It takes every setting of `serve`, so that one command line or config file does for both. */
export function addDoctor(program: Command): void {
  const command = program
    .command('doctor')
    .description('check a running or stopped installation, and say what to mend; it changes nothing')
    .option('--json', 'print JSON');
  const options = addSettings(command, Object.keys(SETTINGS) as SettingName[]);
  command.action(async () => {
    // Node's inspector, which this signal would open, could read the master key.
    process.on('SIGUSR1', () => {});
    const findings = await (await import('../doctor/main.js')).examine(options());
    const rows = findings.flatMap(({ status, check, found, advice }) => [
      [status, check, printable(found)],
      ...(advice ? [['', '', printable(advice)]] : []),
    ]);
    const healthy = findings.every(({ status }) => status !== 'problem');
    printResult(command.opts(), { healthy, findings }, formatTable(rows));
    if (!healthy) process.exitCode = EXIT.no;
  });
}
