import { type Command, Option } from 'commander';
import type { JwtAlgorithm } from '../../client/index.js';
import { decodeText } from '../../core/internal.js';
import { wholeSeconds } from '../arguments.js';
import { readInput } from '../io.js';
import { printResult } from '../print.js';
import { remote } from '../remote.js';

/** Adds `jwt sign`. */
export function addJwtCommands(program: Command): void {
  remote<{ alg: JwtAlgorithm; typ?: string; expiresIn?: number }>(
    program
      .command('jwt')
      .description('JWTs (JSON Web Tokens)')
      .command('sign <key> [file]')
      .description('sign the JSON claims in a file, or on standard input')
      .addOption(
        new Option('--alg <name>', 'the algorithm')
          .choices(['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'])
          .default('RS256'),
      )
      .option('--typ <text>', "the header's typ (default: JWT)")
      .option('--expires-in <time>', 'add iat, and exp this long after it', wholeSeconds),
    async (client, flags, key: string, file?: string) => {
      let version = 0;
      const options = {
        alg: flags.alg,
        typ: flags.typ,
        expiresInSeconds: flags.expiresIn,
        onKeyVersion: (used: number) => {
          version = used;
        },
      };
      const jwt = await client.signJwt(key, decodeText(await readInput(file)), options);
      printResult(flags, { key, version, token: jwt }, jwt);
    },
  );
}
