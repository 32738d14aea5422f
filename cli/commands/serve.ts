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
    let reload = (): void => {};
    // Unheard, two of these would end the process, and SIGUSR1 would open Node's inspector on the keys.
    for (const signal of ['SIGHUP', 'SIGUSR1', 'SIGUSR2']) process.on(signal, () => reload());
    const server = await (await import('../../server/app/start.js')).start(options());
    reload = server.reload;
    await signalled;
    await server.close();
    // Node would wait for ever for that thread. Everything is already on disk.
    // Process 1 cannot kill itself, which is why the image starts the server under an init.
    if (server.isStuck()) process.kill(process.pid, 'SIGKILL');
    process.exit();
  });
}
