import { type Command, Option } from 'commander';
import { formatAddress } from '../../proto/address.js';
import { flagOf, SETTINGS, type ServerOptions, type SettingName, variableOf } from '../../server/config/settings.js';
import { repeated } from '../arguments.js';

function defaultOf(fallback: unknown): string {
  if (typeof fallback === 'number' || typeof fallback === 'string') return ` (default: ${fallback})`;
  return fallback instanceof Object && 'port' in fallback ? ` (default: ${formatAddress(fallback as never)})` : '';
}

/** Adds flags for settings. Returns the way to read them, each from its flag or else its variable. */
export function addSettings(command: Command, names: SettingName[]): () => ServerOptions {
  command.option('--config <file>', 'a JSON file of settings, which flags and variables override (env: RSAD_CONFIG)');
  for (const name of names) {
    const { kind, fallback, help } = SETTINGS[name];
    const option = new Option(
      `${flagOf(name)}${kind.placeholder && ` <${kind.placeholder}>`}`,
      `${help}${defaultOf(fallback)} (env: ${variableOf(name)})`,
    );
    command.addOption(kind.repeatable ? option.argParser(repeated) : option);
  }
  // Not commander's own reading of variables, which takes RSAD_ALLOW_INSECURE=false for true.
  return () =>
    Object.fromEntries(
      ['config', ...names].map((name) => [name, command.opts()[name] ?? (process.env[variableOf(name)] || undefined)]),
    );
}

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
