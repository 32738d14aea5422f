import type { Command } from 'commander';
import { SETTINGS, type SettingName } from '../../server/config/settings.js';
import { addSettings } from '../setting-flags.js';

/** Adds `serve`, with a flag for every setting. */
export function addServe(program: Command): void {
  const command = program.command('serve').description('run the server');
  const options = addSettings(command, Object.keys(SETTINGS) as SettingName[]);
  command.action(async () => {
    // A signal during the start waits for it. The handlers stay, since npm and a terminal may each send one.
    // A server that was forked, as the load tester's is, also stops when its parent dies.
    const signalled = new Promise((resolve) =>
      process.on('SIGTERM', resolve).on('SIGINT', resolve).on('disconnect', resolve),
    );
    const server = await (await import('../../server/app/start.js')).start(options());
    await signalled;
    await server.close();
    // Node would wait for ever for that thread. Everything is already on disk.
    if (server.isStuck()) process.kill(process.pid, 'SIGKILL');
    process.exit();
  });
}
