// Files, standard input and standard output. A path of "-", or none, is the standard stream.
import { createHash } from 'node:crypto';
import { chmodSync, createReadStream, statSync, writeFileSync } from 'node:fs';
import { decodeText } from '../core/internal.js';
import { inWords } from '../server/util/start-error.js';
import { CliError, EXIT } from './exit-codes.js';

const MAX_INPUT_BYTES = 1024 * 1024;
let stdinTaken = false;

async function* chunksOf(path: string | undefined): AsyncGenerator<Buffer> {
  const isStdin = path === undefined || path === '-';
  if (isStdin && stdinTaken) throw new CliError('only one input can come from standard input');
  stdinTaken ||= isStdin;
  try {
    yield* isStdin ? process.stdin : createReadStream(path, { highWaterMark: 1 << 20 });
  } catch (error) {
    throw new CliError(`cannot read ${isStdin ? 'standard input' : path}: ${inWords(error)}`);
  }
}

/** For what is held whole: keys, signatures, ciphertexts. It stops reading at the limit. */
export async function readInput(path: string | undefined): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunksOf(path)) {
    length += chunk.length;
    if (length > MAX_INPUT_BYTES)
      throw new CliError(`${path === undefined || path === '-' ? 'the input' : path} is too large: the limit is 1 MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The digest of an input of any size, read as a stream. */
export async function hashInput(path: string | undefined, algorithm: string): Promise<Buffer> {
  const hash = createHash(algorithm);
  for await (const chunk of chunksOf(path)) hash.update(chunk);
  return hash.digest();
}

/** The first line of a file, as openssl reads one. A secret is never an argument, where other users could see it. */
export async function readSecret(path: string): Promise<string> {
  return decodeText(await readInput(path)).split(/\r?\n/, 1)[0] as string;
}

/** Takes binary or base64. Random bytes of a signature's length are never all base64 characters. */
export function decodeIfBase64(bytes: Buffer): Buffer {
  const text = decodeText(bytes).replace(/\s+/g, '');
  return /^[\w+/-]{80,}={0,2}$/.test(text) ? Buffer.from(text, 'base64') : bytes;
}

/** `secret` makes the file readable by its owner alone, even one that was there before. */
export function writeOutput(path: string | undefined, data: Uint8Array | string, { secret = false } = {}): void {
  if (path === undefined || path === '-') {
    process.stdout.write(data);
    return;
  }
  try {
    if (secret && statSync(path, { throwIfNoEntry: false })?.isFile()) chmodSync(path, 0o600);
    writeFileSync(path, data, { mode: secret ? 0o600 : 0o666 });
  } catch (error) {
    throw new CliError(`cannot write ${path}: ${inWords(error)}`, EXIT.failed);
  }
}
