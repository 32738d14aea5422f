import { type Command, InvalidArgumentError, Option } from 'commander';
import type { JwtAlgorithm } from '../../client/index.js';
import { RsaError } from '../../core/index.js';
import { SIGNATURE_ALGORITHMS } from '../../proto/algorithms.js';
import { exactText, label, wholeSeconds } from '../arguments.js';
import { readExactText } from '../io.js';
import { printResult } from '../print.js';
import { remote } from '../remote.js';
import { versionOption } from './key-flags.js';

interface JwtFlags {
  alg?: JwtAlgorithm;
  typ?: string;
  header?: Record<string, string>;
  headerFile?: string;
  expiresIn?: number;
  keyVersion?: number;
}

/** How a key of type RSA-PSS refuses a scheme. */
const WRONG_SCHEME = ['RSA_R_OPERATION_NOT_SUPPORTED_FOR_THIS_KEYTYPE', 'RSA_R_DIGEST_NOT_ALLOWED'];

function headerParameter(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name = ''] = text.split('=', 1);
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`${name} was already given.`);
  if (text.startsWith('{')) throw new InvalidArgumentError('It must be NAME=VALUE. For JSON, use --header-file.');
  return label(exactText(text), earlier);
}

/** Signs with the server's default. For a key of type RSA-PSS, it signs with the first scheme that the key takes. */
async function withDefaultAlgorithm(sign: (alg?: JwtAlgorithm) => Promise<string>): Promise<string> {
  for (const alg of [undefined, 'PS256', 'PS384'] as const) {
    try {
      return await sign(alg);
    } catch (error) {
      if (!(error instanceof RsaError && WRONG_SCHEME.includes(error.code))) throw error;
    }
  }
  return sign('PS512');
}

/** Adds `jwt sign`. */
export function addJwtCommands(program: Command): void {
  remote<JwtFlags>(
    program
      .command('jwt')
      .description('JWTs (JSON Web Tokens)')
      .command('sign <key> [file]')
      .description('sign the JSON claims in a file, or on standard input')
      .addOption(
        new Option(
          '--alg <name>',
          "the algorithm (default: the key's only one, or RS256, or PSS for a key of that type)",
        ).choices([...SIGNATURE_ALGORITHMS.keys()]),
      )
      .addOption(versionOption())
      .option('--typ <text>', "the header's typ (default: JWT)", exactText)
      .option('--header <name=value>', 'a header parameter, such as kid or x5t; may be repeated', headerParameter)
      .addOption(new Option('--header-file <file>', 'header parameters as JSON, such as x5c').conflicts('header'))
      .option(
        '--expires-in <time>',
        'add exp this long after iat, which is now unless the claims have one',
        wholeSeconds,
      ),
    async (client, flags, key: string, file?: string) => {
      let version = 0;
      const options = {
        typ: flags.typ,
        header: flags.headerFile === undefined ? flags.header : await readExactText(flags.headerFile),
        expiresInSeconds: flags.expiresIn,
        onKeyVersion: (used: number) => {
          version = used;
        },
      };
      const claims = await readExactText(file);
      const rsa = flags.keyVersion ? await client.openKey(key, { version: flags.keyVersion }) : key;
      const sign = (alg?: JwtAlgorithm): Promise<string> => client.signJwt(rsa, claims, { ...options, alg });
      const jwt = await (flags.alg ? sign(flags.alg) : withDefaultAlgorithm(sign));
      printResult(flags, { key, version, token: jwt }, jwt);
    },
  );
}
