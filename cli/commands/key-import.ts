// Bringing existing keys in.
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { ImportKeyOptions } from '../../client/index.js';
import type { Hash } from '../../core/internal.js';
import { wholeNumber } from '../arguments.js';
import { CliError } from '../exit-codes.js';
import { MAX_INPUT_BYTES, readInput, writeOutput } from '../io.js';
import { hashNamed } from '../operations/flags.js';
import * as outcomes from '../outcomes.js';
import { printFields, printJson, printResult } from '../print.js';
import { remote } from '../remote.js';
import { importVaultExport, readVaultExport } from '../vault-export.js';
import {
  addSettingFlags,
  addStagingFlags,
  passphraseOf,
  passphraseOption,
  type SettingFlags,
  type StagingFlags,
  settingsOf,
} from './key-flags.js';

interface FileFlags {
  passphraseFile?: string;
  alias?: string;
  allowWeak?: boolean;
  wrapped?: boolean;
  wrappingHash?: Hash;
  keyVersion?: number;
}

/** About 10,000 versions of 4096 bits. */
const MAX_EXPORT_BYTES = 32 * 1024 * 1024;
const ALLOW_WEAK = 'take a key that anyone could break; for admins only, and recorded';

function addFileFlags(command: Command): Command {
  return command
    .addOption(passphraseOption())
    .option('--alias <name>', 'which key of a PKCS #12 file that holds several')
    .option('--wrapped', 'the file is wrapped under the key from "rsad key wrapping-key"')
    .option('--wrapping-hash <name>', "the hash of that wrapping's OAEP (default: sha256)", hashNamed)
    .option('--key-version <n>', 'the number to give the version (default: the next)', wholeNumber)
    .option('--allow-weak', ALLOW_WEAK);
}

async function fileOptionsOf(flags: FileFlags): Promise<ImportKeyOptions> {
  const { alias, allowWeak, wrapped, wrappingHash, keyVersion } = flags;
  if (wrappingHash && !wrapped) throw new CliError('--wrapping-hash needs --wrapped');
  const passphrase = await passphraseOf(flags);
  return { alias, allowWeak, wrapped, wrappingHash: wrappingHash?.nid, version: keyVersion, passphrase };
}

function versionsInWords(versions: number[]): string {
  return `version${versions.length > 1 ? 's' : ''} ${versions.join(', ')}`;
}

function readKeyFile(
  command: string,
  name: string,
  file: string | undefined,
  limit: number = MAX_INPUT_BYTES,
): Promise<Buffer> {
  if (file === undefined && process.stdin.isTTY && existsSync(name))
    throw new CliError(`give the key a name before its file: rsad key ${command} NAME ${name}`);
  return readInput(file, () => limit);
}

/** Adds the commands under `rsad key` that import and adopt keys. */
export function addImportCommands(key: Command): void {
  remote<SettingFlags & FileFlags>(
    addSettingFlags(
      addFileFlags(
        key
          .command('import <name> [file]')
          .description('store a key from PEM, DER, JWK, OpenSSH, PKCS #12, .NET XML or a Microsoft key blob'),
      ),
    ),
    async (client, flags, name: string, file?: string) => {
      const data = await readKeyFile('import', name, file);
      await client.importKey(name, data, { ...settingsOf(flags), ...(await fileOptionsOf(flags)) });
      printFields(flags, await client.getKey(name));
    },
  );

  remote<StagingFlags & FileFlags>(
    addStagingFlags(
      addFileFlags(key.command('import-version <name> [file]').description("store a key as a key's next version")),
    ),
    async (client, flags, name: string, file?: string) => {
      const { staged, untilCertified } = flags;
      const data = await readKeyFile('import-version', name, file);
      const info = await client.importKeyVersion(name, data, {
        staged,
        untilCertified,
        ...(await fileOptionsOf(flags)),
      });
      printResult(flags, info, outcomes.rotated(info));
    },
  );

  remote<SettingFlags & { allowWeak?: boolean }>(
    addSettingFlags(
      key
        .command('import-vault <name> [file]')
        .description("store every version from the JSON of Vault's transit export, under its own number")
        .option('--allow-weak', ALLOW_WEAK),
    ).option('--no-older-versions-sign', 'let only the primary version sign, unlike in Vault'),
    async (client, flags, name: string, file?: string) => {
      const exported = readVaultExport(await readKeyFile('import-vault', name, file, MAX_EXPORT_BYTES));
      const { allowWeak, olderVersionsSign = true } = flags;
      const options = { ...settingsOf(flags), allowWeak, olderVersionsSign };
      const outcome = await importVaultExport(client, name, exported, options);
      const { version } = await client.getKey(name);
      const advice = exported.some(({ hasPrivateKey }) => hasPrivateKey)
        ? 'Delete the export once you no longer need it, since it holds the keys.'
        : 'The export holds only public keys, which neither sign nor decrypt.';
      const lines = [
        outcome.imported.length > 0 && `Imported into ${name}: ${versionsInWords(outcome.imported)}.`,
        outcome.alreadyThere.length > 0 && `Already there: ${versionsInWords(outcome.alreadyThere)}.`,
        `Version ${version} is primary. ${advice}`,
      ];
      printResult(flags, { name, version, ...outcome }, lines.filter(Boolean).join('\n'));
    },
  );

  remote<{ out?: string }>(
    key
      .command('wrapping-key')
      .description('write the public key under which to wrap a key for import')
      .option('-o, --out <file>', 'write to a file'),
    async (client, { out, json }) => {
      const { pem, fingerprint } = await client.getWrappingKey();
      if (out || !json) writeOutput(out, pem);
      if (json) printJson({ publicKey: pem, fingerprint });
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
}
