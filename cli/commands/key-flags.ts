// The flags that several commands under `rsad key` share.
import { type Command, Option } from 'commander';
import type { Algorithm, KeySettings, Usage } from '../../client/index.js';
import { commaList, label, wholeNumber, wholeSeconds } from '../arguments.js';
import { readPassphrase } from '../io.js';

/** The flags that `addSettingFlags` adds. */
export interface SettingFlags {
  method?: string;
  engine?: string;
  usage?: Usage[];
  algorithms?: Algorithm[];
  olderVersionsSign?: boolean;
  exportable?: boolean;
  label?: Record<string, string>;
  jwks?: boolean;
  rotateEvery?: number;
}

/** For a command that makes a key. */
export function addSettingFlags(command: Command): Command {
  return command
    .option('--usage <list>', 'any of sign, decrypt, decrypt-pkcs1, raw (default: sign,decrypt)', commaList)
    .option('--algorithms <list>', 'run only these, such as PS256 or RSA-OAEP-256', commaList)
    .option('--older-versions-sign', 'let an older version sign when it is asked for by number')
    .option('--exportable', 'let the private key leave the server')
    .option('--label <name=value>', 'a label; may be repeated', label)
    .option('--jwks', 'publish the public keys at /keys/NAME/jwks.json')
    .option('--rotate-every <time>', 'rotate on a schedule, such as 90d', wholeSeconds)
    .option('--method <name>', 'the method that runs its operations')
    .option('--engine <id>', 'the engine that runs its operations');
}

/** The same, as the client takes them. */
export function settingsOf(flags: SettingFlags): KeySettings {
  const { method, engine, algorithms, olderVersionsSign, exportable, jwks } = flags;
  const renamed = { usages: flags.usage, labels: flags.label, rotationPeriodSeconds: flags.rotateEvery };
  return { method, engine, algorithms, olderVersionsSign, exportable, jwks, ...renamed };
}

/** The flags that `addStagingFlags` adds. */
export interface StagingFlags {
  staged?: boolean;
  untilCertified?: boolean;
}

/** For a command that makes a version. */
export function addStagingFlags(command: Command): Command {
  return command
    .option('--staged', 'publish it now, and sign with it once every cached JWKS has expired')
    .option('--until-certified', 'stage it, and start that wait only once it has a certificate');
}

/** The --key-version flag. */
export const versionOption = (): Option =>
  new Option('--key-version <n>', 'a version other than the primary').argParser(wholeNumber);

/** The --passphrase-file flag. */
export const passphraseOption = (): Option =>
  new Option('--passphrase-file <file>', 'a file whose first line is the passphrase; or set RSAD_PASSPHRASE');

/** From that flag, or else from the environment. */
export async function passphraseOf({
  passphraseFile,
}: {
  passphraseFile?: string;
}): Promise<string | Buffer | undefined> {
  return passphraseFile ? readPassphrase(passphraseFile) : process.env.RSAD_PASSPHRASE || undefined;
}
