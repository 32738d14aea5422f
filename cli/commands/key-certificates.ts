// Certificates for a key's versions.
import { type Command, Option } from 'commander';
import type { CsrOptions, JwtAlgorithm } from '../../client/index.js';
import { SIGNATURE_ALGORITHMS } from '../../proto/algorithms.js';
import { commaList, exactText, repeated, wholeSeconds } from '../arguments.js';
import { CliError, EXIT } from '../exit-codes.js';
import { readInput, writeOutput } from '../io.js';
import * as outcomes from '../outcomes.js';
import { printJson, printResult } from '../print.js';
import { remote } from '../remote.js';
import { versionOption } from './key-flags.js';

interface ContentFlags {
  subject?: string;
  san?: string[];
  keyUsage?: string[];
  extendedKeyUsage?: string[];
  alg?: JwtAlgorithm;
  keyVersion?: number;
  out?: string;
}

function addContentFlags(command: Command): Command {
  const algorithm = new Option('--alg <name>', "how it is signed (default: the key's first, or RS256)");
  return command
    .option('--subject <name>', 'such as /O=Example/CN=example.com (default: /CN=NAME)', exactText)
    .option('--san <name>', 'an alternative name: DNS:..., IP:..., URI:... or email:...; may be repeated', repeated)
    .option('--key-usage <list>', 'such as digitalSignature,keyEncipherment', commaList)
    .option('--extended-key-usage <list>', 'names or OIDs, such as serverAuth,clientAuth', commaList)
    .addOption(algorithm.choices([...SIGNATURE_ALGORITHMS.keys()]))
    .addOption(versionOption())
    .option('-o, --out <file>', 'write to a file');
}

function contentOf(name: string, { subject, san, keyUsage, extendedKeyUsage, alg }: ContentFlags): CsrOptions {
  return {
    subject: subject ?? `/CN=${name}`,
    altNames: san,
    keyUsages: keyUsage,
    extendedKeyUsages: extendedKeyUsage,
    alg,
  };
}

/** Adds the commands under `rsad key` that ask for, make, store and show certificates. */
export function addCertificateCommands(key: Command): void {
  remote<ContentFlags>(
    addContentFlags(key.command('csr <name>').description('make a certificate request')),
    async (client, flags, name: string) => {
      const rsa = await client.openKey(name, { version: flags.keyVersion });
      const csr = await client.createCsr(rsa, contentOf(name, flags));
      if (flags.out || !flags.json) writeOutput(flags.out, csr);
      if (flags.json) printJson({ name, csr });
    },
  );

  remote<ContentFlags & { validFor?: number; replace?: boolean; store: boolean }>(
    addContentFlags(
      key.command('self-sign <name>').description('make a self-signed certificate, store it and write it'),
    )
      .option('--valid-for <time>', 'how long it is valid (default: 365d)', wholeSeconds)
      .option('--replace', 'store it even if the version has a certificate')
      .option('--no-store', 'only write it'),
    async (client, flags, name: string) => {
      const version = flags.keyVersion ?? (await client.getKey(name)).version;
      const wouldReplace = flags.store && (await client.getCertificateChain(name, { version })) !== null;
      if (wouldReplace && !flags.replace)
        throw new CliError(`version ${version} of ${name} already has a certificate: give --replace or --no-store`);
      const content = { ...contentOf(name, flags), validSeconds: flags.validFor };
      const certificate = await client.selfSign(await client.openKey(name, { version }), content);
      // First, so that a wrong path changes nothing.
      if (flags.out || !flags.json) writeOutput(flags.out, certificate);
      if (flags.store) await client.setCertificateChain(name, certificate, { version });
      if (flags.json) printJson({ name, version, certificate });
    },
  );

  remote<{ keyVersion?: number; remove?: boolean }>(
    key
      .command('set-certificate <name> [file]')
      .description("store a version's certificate, followed by each one's issuer")
      .addOption(versionOption())
      .option('--remove', 'remove the chain that it has'),
    async (client, flags, name: string, file?: string) => {
      if (flags.remove && file !== undefined) throw new CliError('give a file or --remove, and not both');
      const options = { version: flags.keyVersion };
      const info = flags.remove
        ? await client.removeCertificateChain(name, options)
        : await client.setCertificateChain(name, await readInput(file), options);
      printResult(flags, info, outcomes.certified(name, info));
    },
  );

  remote<{ keyVersion?: number; out?: string }>(
    key
      .command('certificate <name>')
      .description("write a version's certificate chain")
      .addOption(versionOption())
      .option('-o, --out <file>', 'write to a file'),
    async (client, { keyVersion, out, json }, name: string) => {
      const chain = await client.getCertificateChain(name, { version: keyVersion });
      const which = keyVersion ? `version ${keyVersion}` : 'the primary version';
      if (!chain)
        throw new CliError(`${which} of ${name} has no certificate: see "rsad key set-certificate"`, EXIT.failed);
      if (out || !json) writeOutput(out, chain);
      if (json) printJson({ name, certificateChain: chain });
    },
  );
}
