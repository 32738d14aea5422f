// A key's method, flags and ex_data.
import type { Command } from 'commander';
import type { RsadClient } from '../../client/index.js';
import { CliError, EXIT } from '../exit-codes.js';
import { readInput, writeOutput } from '../io.js';
import { printFields, printJson, printResult } from '../print.js';
import { remote } from '../remote.js';
import { flagBits, flagNames, flagsInWords } from '../rsa-flags.js';

async function indexOf(client: RsadClient, text: string): Promise<number> {
  return /^-?\d+$/.test(text) ? Number(text) : client.RSA_get_ex_new_index(text);
}

/** Adds `set-method`, `flags` and `ex-data` under `rsad key`. */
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
      printResult(options, { name, flags, names: flagNames(flags) }, flagsInWords(flags));
    },
  );

  const exData = key
    .command('ex-data')
    .description('the bytes stored with a key, at an index given by number or by name');
  remote(
    exData.command('get <name> <index>').description('write the bytes; exits with 3 if there are none'),
    async (client, flags, name: string, text: string) => {
      const rsa = await client.openKey(name);
      const index = await indexOf(client, text);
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
    const rsa = await client.openKey(name);
    const index = await indexOf(client, text);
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
