// Making keys and looking at them.
import { type Command, Option } from 'commander';
import type { PublicFormat } from '../../client/index.js';
import { label, wholeNumber } from '../arguments.js';
import { describeChain } from '../certificates.js';
import { CliError } from '../exit-codes.js';
import { writeOutput } from '../io.js';
import { printFields, printJson, printList } from '../print.js';
import { allPages, remote } from '../remote.js';
import {
  addSettingFlags,
  passphraseOf,
  passphraseOption,
  type SettingFlags,
  settingsOf,
  versionOption,
} from './key-flags.js';

/** Adds the commands under `rsad key` that make and read keys. */
export function addKeyCommands(key: Command): void {
  remote<SettingFlags & { bits?: number; primes?: number }>(
    addSettingFlags(
      key
        .command('create <name>')
        .description('generate a key')
        .option('--bits <n>', 'the size (default: 2048)', wholeNumber)
        .option('--primes <n>', 'the number of primes (default: 2)', wholeNumber),
    ),
    async (client, flags, name: string) => {
      await client.createKey(name, { ...settingsOf(flags), bits: flags.bits, primes: flags.primes });
      printFields(flags, await client.getKey(name));
    },
  );

  remote<{ prefix?: string; label?: Record<string, string> }>(
    key
      .command('list')
      .description('list the keys')
      .option('--prefix <text>', 'only names that begin with this')
      .option('--label <name=value>', 'only keys with this label; may be repeated', label),
    async (client, flags) => {
      const keys = await allPages(
        (page) => client.listKeys({ ...page, prefix: flags.prefix, labels: flags.label }),
        (page) => page.keys,
      );
      printList(flags, keys, ['name', 'state', 'version', 'bits', 'usages', 'createdAt', 'labels']);
    },
  );

  remote(key.command('show <name>').description('describe a key'), async (client, flags, name: string) => {
    const info = await client.getKey(name);
    const pem = info.certificateExpiresAt && (await client.getCertificateChain(name, { version: info.version }));
    printFields(flags, flags.json ? { ...info, certificateChain: pem } : { ...info, ...describeChain(pem ?? '') });
  });

  remote(key.command('versions <name>').description("list a key's versions"), async (client, flags, name: string) => {
    const versions = await allPages(
      (page) => client.listKeyVersions(name, page),
      (page) => page.versions,
    );
    printList(flags, versions, ['version', 'state', 'bits', 'createdAt', 'kid', 'certificateExpiresAt']);
  });

  remote<{ format: PublicFormat; keyVersion?: number; out?: string }>(
    key
      .command('public <name>')
      .description('write the public key')
      .addOption(new Option('--format <format>', 'the format').choices(['pem', 'der', 'jwk', 'openssh']).default('pem'))
      .addOption(versionOption())
      .option('-o, --out <file>', 'write to a file'),
    async (client, { format, keyVersion, out, json }, name: string) => {
      const { data, fingerprint, version } = await client.getPublicKey(
        await client.openKey(name, { version: keyVersion }),
        { format },
      );
      if (out || !json) writeOutput(out, data);
      if (json)
        printJson({
          name,
          version,
          fingerprint,
          format,
          publicKey: data.toString(format === 'der' ? 'base64' : 'utf8'),
        });
    },
  );

  remote<{ passphraseFile?: string; unencrypted?: boolean; keyVersion?: number; out?: string }>(
    key
      .command('export <name>')
      .description('write an exportable private key, as encrypted PKCS #8')
      .addOption(passphraseOption())
      .option('--unencrypted', 'write it with no passphrase')
      .addOption(versionOption())
      .option('-o, --out <file>', 'write to a file'),
    async (client, flags, name: string) => {
      const passphrase = flags.unencrypted && !flags.passphraseFile ? undefined : await passphraseOf(flags);
      if (!passphrase && !flags.unencrypted)
        throw new CliError('missing passphrase: give --passphrase-file, or --unencrypted');
      const pem = await client.exportKey(await client.openKey(name, { version: flags.keyVersion }), {
        passphrase,
        unencrypted: flags.unencrypted,
      });
      if (flags.out || !flags.json) writeOutput(flags.out, pem, { secret: true });
      if (flags.json) printJson({ name, privateKey: flags.out ? undefined : pem.toString() });
    },
  );
}
