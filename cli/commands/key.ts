// Making keys and looking at them.
import { existsSync } from 'node:fs';
import { type Command, Option } from 'commander';
import type { KeySettings, PublicFormat, Usage } from '../../client/index.js';
import { commaList, exactText, label, repeated, wholeNumber, wholeSeconds } from '../arguments.js';
import { CliError } from '../exit-codes.js';
import { readInput, readPassphrase, writeOutput } from '../io.js';
import { printFields, printJson, printList } from '../print.js';
import { allPages, remote } from '../remote.js';

interface SettingFlags {
  method?: string;
  engine?: string;
  usage?: Usage[];
  exportable?: boolean;
  label?: Record<string, string>;
  jwks?: boolean;
  rotateEvery?: number;
}

function addSettingFlags(command: Command): Command {
  return command
    .option('--usage <list>', 'any of sign, decrypt, decrypt-pkcs1, raw (default: sign,decrypt)', commaList)
    .option('--exportable', 'let the private key leave the server')
    .option('--label <name=value>', 'a label; may be repeated', label)
    .option('--jwks', 'publish the public keys at /keys/NAME/jwks.json')
    .option('--rotate-every <time>', 'rotate on a schedule, such as 90d', wholeSeconds)
    .option('--method <name>', 'the method that runs its operations')
    .option('--engine <id>', 'the engine that runs its operations');
}

function settingsOf({ method, engine, usage, exportable, label, jwks, rotateEvery }: SettingFlags): KeySettings {
  return { method, engine, usages: usage, exportable, labels: label, jwks, rotationPeriodSeconds: rotateEvery };
}

const ALLOW_WEAK = 'take a key that anyone could break; for admins only, and recorded';

/** The --key-version flag. */
export const versionOption = (): Option =>
  new Option('--key-version <n>', 'a version other than the primary').argParser(wholeNumber);
const passphraseOption = (): Option =>
  new Option('--passphrase-file <file>', 'a file whose first line is the passphrase; or set RSAD_PASSPHRASE');

async function passphraseOf({ passphraseFile }: { passphraseFile?: string }): Promise<string | Buffer | undefined> {
  return passphraseFile ? readPassphrase(passphraseFile) : process.env.RSAD_PASSPHRASE || undefined;
}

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

  remote<SettingFlags & { passphraseFile?: string; alias?: string; allowWeak?: boolean }>(
    addSettingFlags(
      key
        .command('import <name> [file]')
        .description('store a key from PEM, DER, JWK, OpenSSH, PKCS #12, .NET XML or a Microsoft key blob')
        .addOption(passphraseOption())
        .option('--alias <name>', 'which key of a PKCS #12 file that holds several')
        .option('--allow-weak', ALLOW_WEAK),
    ),
    async (client, flags, name: string, file?: string) => {
      if (file === undefined && process.stdin.isTTY && existsSync(name))
        throw new CliError(`give the key a name before its file: rsad key import NAME ${name}`);
      await client.importKey(name, await readInput(file), {
        alias: flags.alias,
        ...settingsOf(flags),
        allowWeak: flags.allowWeak,
        passphrase: await passphraseOf(flags),
      });
      printFields(flags, await client.getKey(name));
    },
  );

  remote<SettingFlags & { allowWeak?: boolean }>(
    addSettingFlags(
      key
        .command('adopt <name> <uri>')
        .description('name a key that is already in an HSM, such as "pkcs11:object=signing"')
        .option('--allow-weak', ALLOW_WEAK),
    ),
    async (client, flags, name: string, uri: string) => {
      await client.adoptKey(name, uri, { ...settingsOf(flags), allowWeak: flags.allowWeak });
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

  remote(key.command('show <name>').description('describe a key'), async (client, flags, name: string) =>
    printFields(flags, await client.getKey(name)),
  );

  remote(key.command('versions <name>').description("list a key's versions"), async (client, flags, name: string) => {
    const versions = await allPages(
      (page) => client.listKeyVersions(name, page),
      (page) => page.versions,
    );
    printList(flags, versions, ['version', 'state', 'bits', 'createdAt', 'kid']);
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

  remote<{ subject?: string; san?: string[]; keyUsage?: string[]; extendedKeyUsage?: string[]; out?: string }>(
    key
      .command('csr <name>')
      .description('make a certificate request')
      .option('--subject <name>', 'such as /O=Example/CN=example.com (default: /CN=NAME)', exactText)
      .option('--san <name>', 'an alternative name: DNS:..., IP:..., URI:... or email:...; may be repeated', repeated)
      .option('--key-usage <list>', 'such as digitalSignature,keyEncipherment', commaList)
      .option('--extended-key-usage <list>', 'names or OIDs, such as serverAuth,clientAuth', commaList)
      .option('-o, --out <file>', 'write to a file'),
    async (client, { subject, san, keyUsage, extendedKeyUsage, out, json }, name: string) => {
      const csr = await client.createCsr(name, {
        subject: subject ?? `/CN=${name}`,
        altNames: san,
        keyUsages: keyUsage,
        extendedKeyUsages: extendedKeyUsage,
      });
      if (out || !json) writeOutput(out, csr);
      if (json) printJson({ name, csr });
    },
  );
}
