// Signing, verifying, encrypting and decrypting files.
import type { Command } from 'commander';
import { decrypt, encrypt } from '../operations/ciphers.js';
import { addOutputFlags } from '../operations/encodings.js';
import { addCipherFlags, addSignatureFlags } from '../operations/flags.js';
import { sign, verify } from '../operations/signatures.js';
import { remote } from '../remote.js';
import { versionOption } from './key-flags.js';

const BASE64_HELP = 'write base64, as it does on a terminal';
const INPUT_FORMS = 'as binary, hexadecimal, base64 or base64url';

/** Adds `sign`, `verify`, `encrypt` and `decrypt`. */
export function addOperationCommands(program: Command): void {
  const signing = program.command('sign <key> [file]').description('sign a file, standard input or a digest');
  remote(addOutputFlags(addSignatureFlags(signing, 'digest').addOption(versionOption()), BASE64_HELP), sign);

  const verifying = program
    .command('verify <key> [file]')
    .description("check a file's signature; exits with 1 if it is bad")
    .requiredOption('-s, --signature <file>', `the signature, ${INPUT_FORMS}`);
  remote(addSignatureFlags(verifying, 'auto').addOption(versionOption()), verify);

  const encrypting = program
    .command('encrypt <key> [file]')
    .description('encrypt a short message, such as a data key, or with --envelope a file');
  remote(addOutputFlags(addCipherFlags(encrypting, 'write a JWE, which holds up to 256 MiB'), BASE64_HELP), encrypt);

  const decrypting = program
    .command('decrypt <key> [file]')
    .description(`decrypt a JWE, or a ciphertext ${INPUT_FORMS}`);
  addCipherFlags(decrypting, 'take only a JWE').addOption(versionOption());
  remote(addOutputFlags(decrypting, 'write base64'), decrypt);
}
