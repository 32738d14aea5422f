// Signing, verifying, encrypting and decrypting files.
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { RsadClient, RsaHandle } from '../../client/index.js';
import { constants as c, HASHES, type Hash } from '../../core/internal.js';
import { CliError, EXIT } from '../exit-codes.js';
import { decodeIfBase64, hashInput, readInput, writeOutput } from '../io.js';
import { type Printing, printJson, printResult } from '../print.js';
import { remote } from '../remote.js';
import { versionOption } from './key.js';

interface Common extends Printing {
  hash: Hash;
  mgf1Hash?: Hash;
  keyVersion?: number;
  out?: string;
  base64?: boolean;
}

interface SignatureFlags extends Common {
  pss?: boolean;
  saltLength?: number;
  signature: string;
}

interface CipherFlags extends Common {
  padding: 'oaep' | 'pkcs1';
  oaepLabel?: string;
}

const SALT_LENGTHS: Record<string, number> = {
  digest: c.RSA_PSS_SALTLEN_DIGEST,
  auto: c.RSA_PSS_SALTLEN_AUTO,
  max: c.RSA_PSS_SALTLEN_MAX,
};

function hashNamed(text: string): Hash {
  const squash = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');
  const hash = HASHES.find(({ name }) => squash(name) === squash(text));
  if (!hash) throw new InvalidArgumentError(`It must be one of ${HASHES.map(({ name }) => name).join(', ')}.`);
  return hash;
}

function saltLength(text: string): number {
  if (/^\d{1,4}$/.test(text)) return Number(text);
  if (!Object.hasOwn(SALT_LENGTHS, text))
    throw new InvalidArgumentError('It must be a number of bytes, digest, max or auto.');
  return SALT_LENGTHS[text] as number;
}

function addHashFlags(command: Command, purpose: string): Command {
  return command
    .addOption(new Option('--hash <name>', purpose).argParser(hashNamed).default(hashNamed('sha256'), 'sha256'))
    .option('--mgf1-hash <name>', "MGF1's hash (default: the same)", hashNamed);
}

function addSignatureFlags(command: Command, defaultSalt: string): Command {
  return addHashFlags(command, 'the hash of the file')
    .option('--pss', 'RSASSA-PSS, not PKCS #1 v1.5')
    .option('--salt-length <n>', `for PSS: bytes, digest, max or auto (default: ${defaultSalt})`, saltLength);
}

function addCipherFlags(command: Command): Command {
  return addHashFlags(command, "OAEP's hash")
    .addOption(new Option('--padding <name>', 'the padding').choices(['oaep', 'pkcs1']).default('oaep'))
    .option('--oaep-label <text>', "OAEP's label");
}

function addOutputFlags(command: Command): Command {
  return command
    .option('-o, --out <file>', 'write to a file')
    .option('--base64', 'write base64, as it does on a terminal');
}

function checkPssFlags({ pss, saltLength, mgf1Hash }: SignatureFlags): void {
  if (!pss && (saltLength !== undefined || mgf1Hash)) throw new CliError('--salt-length and --mgf1-hash need --pss');
}

function paddingOf({ padding, hash, mgf1Hash, oaepLabel }: CipherFlags): {
  padding: number;
  oaep?: { md: number; mgf1Md?: number; label: Buffer };
} {
  if (padding === 'oaep')
    return {
      padding: c.RSA_PKCS1_OAEP_PADDING,
      oaep: { md: hash.nid, mgf1Md: mgf1Hash?.nid, label: Buffer.from(oaepLabel ?? '') },
    };
  if (mgf1Hash || oaepLabel) throw new CliError('--mgf1-hash and --oaep-label need --padding oaep');
  return { padding: c.RSA_PKCS1_PADDING };
}

type Operation = (rsa: RsaHandle, options: { onKeyVersion(version: number): void }) => Promise<Buffer>;

/** Runs an operation that gives bytes, and writes them as the flags ask. */
async function runAndWrite(
  client: RsadClient,
  flags: Common,
  key: string,
  field: string,
  operate: Operation,
): Promise<void> {
  let version = 0;
  const bytes = await operate(await client.openKey(key, { version: flags.keyVersion }), {
    onKeyVersion: (used) => {
      version = used;
    },
  });
  const secret = field === 'plaintext';
  const toFile = flags.out !== undefined && flags.out !== '-';
  const asText = flags.base64 || (!toFile && !secret && process.stdout.isTTY);
  if (toFile || !flags.json) writeOutput(flags.out, asText ? `${bytes.toString('base64')}\n` : bytes, { secret });
  if (flags.json) printJson({ key, version, [field]: secret && toFile ? undefined : bytes.toString('base64') });
}

/** Adds `sign`, `verify`, `encrypt` and `decrypt`. */
export function addOperationCommands(program: Command): void {
  remote<SignatureFlags>(
    addOutputFlags(
      addSignatureFlags(program.command('sign <key> [file]').description('sign a file, or standard input'), 'digest'),
    ),
    (client, flags, key: string, file?: string) =>
      runAndWrite(client, flags, key, 'signature', async (rsa, options) => {
        checkPssFlags(flags);
        const { hash, mgf1Hash, saltLength = c.RSA_PSS_SALTLEN_DIGEST } = flags;
        const digest = await hashInput(file, hash.name);
        if (!flags.pss) return client.RSA_sign(hash.nid, digest, rsa, options);
        return client.RSA_sign_pss_mgf1(rsa, digest, hash.nid, mgf1Hash?.nid ?? null, saltLength, options);
      }),
  );

  remote<SignatureFlags>(
    addSignatureFlags(
      program.command('verify <key> [file]').description("check a file's signature; exits with 1 if it is bad"),
      'auto',
    )
      .requiredOption('-s, --signature <file>', 'the signature, as binary or base64')
      .addOption(versionOption()),
    async (client, flags, key: string, file?: string) => {
      checkPssFlags(flags);
      const { hash, mgf1Hash, saltLength = c.RSA_PSS_SALTLEN_AUTO } = flags;
      const rsa = await client.openKey(key, { version: flags.keyVersion });
      const signature = decodeIfBase64(await readInput(flags.signature));
      const digest = await hashInput(file, hash.name);
      let version = 0;
      const options = {
        onKeyVersion: (used: number) => {
          version = used;
        },
      };
      const valid = await (flags.pss
        ? client.RSA_verify_pss_mgf1(rsa, digest, hash.nid, mgf1Hash?.nid ?? null, saltLength, signature, options)
        : client.RSA_verify(hash.nid, digest, signature, rsa, options));
      printResult(
        flags,
        { key, valid, version: valid ? version : null },
        valid ? 'The signature is valid.' : 'The signature is NOT valid.',
      );
      if (!valid) process.exitCode = EXIT.no;
    },
  );

  remote<CipherFlags>(
    addOutputFlags(
      addCipherFlags(
        program.command('encrypt <key> [file]').description('encrypt a short message, such as a data key'),
      ),
    ),
    (client, flags, key: string, file?: string) =>
      runAndWrite(client, flags, key, 'ciphertext', async (rsa, options) => {
        const { padding, oaep } = paddingOf(flags);
        return client.RSA_public_encrypt(await readInput(file), rsa, padding, { ...oaep, ...options });
      }),
  );

  remote<CipherFlags>(
    addCipherFlags(
      program.command('decrypt <key> [file]').description('decrypt a ciphertext, given as binary or base64'),
    )
      .addOption(versionOption())
      .option('-o, --out <file>', 'write to a file')
      .option('--base64', 'write base64'),
    (client, flags, key: string, file?: string) =>
      runAndWrite(client, flags, key, 'plaintext', async (rsa, options) => {
        const { padding, oaep } = paddingOf(flags);
        return client.RSA_private_decrypt(decodeIfBase64(await readInput(file)), rsa, padding, { ...oaep, ...options });
      }),
  );
}
