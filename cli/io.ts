// Files, standard input and standard output. A path of "-", or none, is the standard stream.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { chmodSync, createReadStream, statSync, writeFileSync } from 'node:fs';
import { decodeText, encodingOf } from '../core/internal.js';
import { inWords } from '../server/util/start-error.js';
import { CliError, EXIT } from './exit-codes.js';

const MIB = 1024 * 1024;
/** The limit of an input that is held whole, unless its command has another. */
export const MAX_INPUT_BYTES = MIB;
let stdinTaken = false;

/** An input that is past its limit. */
export class InputTooLarge extends CliError {}

function nameOf(path: string | undefined): string {
  return path === undefined || path === '-' ? 'the input' : path;
}

async function* chunksOf(path: string | undefined): AsyncGenerator<Buffer> {
  const isStdin = path === undefined || path === '-';
  if (isStdin && stdinTaken) throw new CliError('only one input can come from standard input');
  stdinTaken ||= isStdin;
  if (isStdin && process.stdin.isTTY)
    console.error('rsad: no file was named, so this reads what you type. End with Ctrl-D, or stop with Ctrl-C.');
  try {
    yield* isStdin ? process.stdin : createReadStream(path, { highWaterMark: 1 << 20 });
  } catch (error) {
    throw new CliError(`cannot read ${isStdin ? 'standard input' : path}: ${inWords(error)}`);
  }
}

/**
 * For what is held whole: keys, signatures, ciphertexts. It stops reading at the limit. For an input of over 1 MiB,
 * `limitFor` sees the start and may allow more.
 */
export async function readInput(
  path: string | undefined,
  limitFor: (start: Buffer) => number = () => MAX_INPUT_BYTES,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  let limit: number | undefined;
  for await (const chunk of chunksOf(path)) {
    chunks.push(chunk);
    length += chunk.length;
    if (length <= MAX_INPUT_BYTES) continue;
    limit ??= limitFor(Buffer.concat(chunks));
    if (length > limit) throw new InputTooLarge(`${nameOf(path)} is too large: the limit is ${limit / MIB} MiB`);
  }
  return Buffer.concat(chunks);
}

/** Text that will be signed. Only a leading byte-order mark is dropped, and a code page is never guessed. */
export async function readExactText(path: string | undefined): Promise<string> {
  const bytes = await readInput(path);
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lossy = new TextDecoder(encoding).decode(bytes);
    const before = lossy.slice(0, lossy.indexOf('\ufffd'));
    const name = [...before.matchAll(/("[\w#.:/-]{1,100}")\s*:/g)].at(-1)?.[1];
    const place = `line ${before.split('\n').length}${name ? `, after ${name}` : ''}`;
    throw new CliError(`${nameOf(path)} is not ${encoding.toUpperCase()} (${place}): save it as UTF-8`);
  }
}

/** The digest of an input of any size, read as a stream. */
export async function hashInput(path: string | undefined, algorithm: string): Promise<Buffer> {
  const hash = createHash(algorithm);
  for await (const chunk of chunksOf(path)) hash.update(chunk);
  return hash.digest();
}

function firstLine(text: string): string {
  return text.split(/\r?\n/, 1)[0] as string;
}

/** The first line of a file, as openssl reads one. A secret is never an argument, where other users could see it. */
export async function readSecret(path: string): Promise<string> {
  return firstLine(decodeText(await readInput(path)));
}

/** The same, but a line in a legacy code page keeps its bytes, so that openssl opens what it encrypts. */
export async function readPassphrase(path: string): Promise<string | Buffer> {
  const bytes = await readInput(path);
  if (encodingOf(bytes) !== 'utf-8' || isUtf8(bytes)) return firstLine(decodeText(bytes));
  return Buffer.from(firstLine(bytes.toString('latin1')), 'latin1');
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
