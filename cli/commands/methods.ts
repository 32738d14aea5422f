// Methods, engines, flags and ex_data.
import { type Command, InvalidArgumentError } from 'commander';
import type { RsadClient } from '../../client/index.js';
import { constants } from '../../core/internal.js';
import { wholeSeconds } from '../arguments.js';
import { CliError, EXIT } from '../exit-codes.js';
import { readInput, writeOutput } from '../io.js';
import { printFields, printJson, printList, printResult } from '../print.js';
import { remote } from '../remote.js';

/** The flags that are one bit, each under its first name. */
const FLAGS = Object.entries(constants).flatMap(([name, value]) =>
  /^RSA_(METHOD_)?FLAG_(?!TYPE_MASK|NON_FIPS)/.test(name) && value
    ? [{ name: name.replace(/^RSA_(METHOD_)?FLAG_/, ''), bit: value as number }]
    : [],
);

function flagNames(flags: number): string[] {
  return FLAGS.filter(({ bit }) => flags & bit).map(({ name }) => name);
}

function flagBits(text: string, earlier = 0): number {
  return text.split(',').reduce((all, item) => {
    const name = item
      .trim()
      .toUpperCase()
      .replaceAll('-', '_')
      .replace(/^RSA_(METHOD_)?FLAG_/, '');
    const bit = /^(0X[\dA-F]{1,8}|\d{1,9})$/.test(name) ? Number(name) : FLAGS.find((flag) => flag.name === name)?.bit;
    if (bit === undefined)
      throw new InvalidArgumentError(`Each must be a number or one of ${FLAGS.map((flag) => flag.name).join(', ')}.`);
    return all | bit;
  }, earlier);
}

async function indexOf(client: RsadClient, text: string): Promise<number> {
  return /^-?\d+$/.test(text) ? Number(text) : client.RSA_get_ex_new_index(text);
}

export function addKeyAttributeCommands(key: Command): void {
  remote<{ engine?: string }>(
    key
      .command('set-method <name> [method]')
      .description('move a key to another method, or to an engine')
      .option('--engine <id>', 'an engine, in place of a method'),
    async (client, flags, name: string, method?: string) => {
      if (!method === !flags.engine) throw new CliError('give a method or --engine, and not both');
      const rsa = await client.openKey(name);
      await (method ? client.RSA_set_method(rsa, method) : client.setEngine(rsa, flags.engine as string));
      printFields(flags, await client.getKey(name));
    },
  );

  remote<{ set?: number; clear?: number }>(
    key
      .command('flags <name>')
      .description("show or change a key's flags")
      .option('--set <flags>', 'flags to set, by name or number, such as NO_BLINDING', flagBits)
      .option('--clear <flags>', 'flags to clear', flagBits),
    async (client, options, name: string) => {
      const rsa = await client.openKey(name);
      if (options.clear) await client.RSA_clear_flags(rsa, options.clear);
      if (options.set) await client.RSA_set_flags(rsa, options.set);
      const flags = await client.RSA_test_flags(rsa, -1);
      printResult(
        options,
        { name, flags, names: flagNames(flags) },
        `0x${(flags >>> 0).toString(16)} ${flagNames(flags).join(' ')}`,
      );
    },
  );

  const exData = key
    .command('ex-data')
    .description('the bytes stored with a key, at an index given by number or by name');
  remote(
    exData.command('get <name> <index>').description('write the bytes; exits with 3 if there are none'),
    async (client, flags, name: string, text: string) => {
      const [rsa, index] = [await client.openKey(name), await indexOf(client, text)];
      const value = await client.RSA_get_ex_data(rsa, index);
      if (value === null) throw new CliError(`${name} has no ex_data at index ${index}`, EXIT.notFound);
      if (flags.json) printJson({ name, index, value: value.toString('base64') });
      else writeOutput(undefined, value);
    },
  );
  const store = async (
    client: RsadClient,
    flags: { json?: boolean },
    name: string,
    text: string,
    value: Buffer | null,
  ): Promise<void> => {
    const [rsa, index] = [await client.openKey(name), await indexOf(client, text)];
    await client.RSA_set_ex_data(rsa, index, value);
    printResult(
      flags,
      { name, index },
      `${value ? `Stored ${value.length} bytes at` : 'Cleared'} index ${index} of ${name}.`,
    );
  };
  remote(
    exData.command('set <name> <index> [file]').description('store a file, or standard input'),
    async (client, flags, name: string, index: string, file?: string) =>
      store(client, flags, name, index, await readInput(file)),
  );
  remote(
    exData.command('clear <name> <index>').description('remove the bytes'),
    (client, flags, name: string, index: string) => store(client, flags, name, index, null),
  );
}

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
    printList(options, rows, ['name', 'default', 'flagNames', 'slots']);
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
      ...{ id, name, default: id === current?.id, status },
      ...{ method: method?.name ?? null, flags: method?.flags ?? 0, slots: method?.slots ?? [] },
    }));
    printList(options, rows, ['id', 'default', 'name', 'method', 'status']);
  });
  remote<{ minAge?: number; destroy?: boolean }>(
    engine
      .command('orphans <id>')
      .description("list the keys that this store made in an engine's device and no longer knows")
      .option('--min-age <time>', 'leave out younger keys, which may be in the making (default: 15m)', wholeSeconds)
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
