// The server's methods and engines.
import type { Command } from 'commander';
import { wholeSeconds } from '../arguments.js';
import { printList, printResult } from '../print.js';
import { remote } from '../remote.js';
import { flagNames } from '../rsa-flags.js';

/** Adds `method` and `engine`. */
export function addMethodCommands(program: Command): void {
  const method = program.command('method').description('the loaded RSA methods');
  remote(method.command('list').description('list them, with their flags and slots'), async (client, options) => {
    const current = await client.RSA_get_default_method();
    const rows = (await client.listMethods()).map(({ name, flags, slots }) => ({
      name,
      default: name === current.name,
      flags,
      flagNames: flagNames(flags),
      slots,
    }));
    printList(options, rows, ['name', 'default', 'flags', 'slots']);
  });
  remote(
    method.command('set-default <name>').description('give later keys this method, unless there is a default engine'),
    async (client, flags, name: string) => {
      await client.RSA_set_default_method(name);
      printResult(flags, { method: name }, `The default method is now ${name}.`);
    },
  );

  const engine = program.command('engine').description('the loaded engines');
  remote(engine.command('list').description('list them'), async (client, options) => {
    const current = await client.ENGINE_get_default_RSA();
    const rows = (await client.listEngines()).map(({ id, name, method, status = null }) => ({
      id,
      name,
      default: id === current?.id,
      status,
      method: method?.name ?? null,
      flags: method?.flags ?? 0,
      slots: method?.slots ?? [],
    }));
    printList(options, rows, ['id', 'default', 'name', 'method', 'status']);
  });
  remote<{ minAge?: number; destroy?: boolean }>(
    engine
      .command('orphans <id>')
      .description("list the keys that this store made in an engine's device and no longer knows")
      .option(
        '--min-age <time>',
        'leave out younger keys, which may be in the making (default: 15 minutes)',
        wholeSeconds,
      )
      .option('--destroy', 'remove them from the device, for good'),
    async (client, flags, id: string) =>
      printList(flags, await client.findOrphans(id, { minAgeSeconds: flags.minAge, destroy: flags.destroy }), [
        'createdAt',
        'reference',
      ]),
  );
  for (const [verb, call, description] of [
    ['set-default', 'ENGINE_set_default_RSA', 'give later keys this engine'],
    ['register', 'ENGINE_register_RSA', 'offer an engine to later keys; the first that initialises wins'],
    ['unregister', 'ENGINE_unregister_RSA', 'undo register and set-default'],
  ] as const) {
    remote(engine.command(`${verb} <id>`).description(description), async (client, flags, id: string) => {
      await client[call](id);
      const now = (await client.ENGINE_get_default_RSA())?.id ?? null;
      printResult(
        flags,
        { defaultEngine: now },
        now ? `New keys now get the engine ${now}.` : 'New keys now get the default method.',
      );
    });
  }
}
