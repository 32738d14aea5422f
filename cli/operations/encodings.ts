// Signatures and ciphertexts as files hold them: binary, hexadecimal, base64 or base64url.
import { type Command, Option } from 'commander';
import { decodeText } from '../../core/internal.js';
import { CliError } from '../exit-codes.js';
import { writeOutput } from '../io.js';
import { type Printing, printJson } from '../print.js';

const TEXT_ENCODINGS = ['base64', 'base64url', 'hex'] as const;
/** Fewer digits than the smallest key gives. */
const MIN_DIGITS = 80;
/** What `openssl dgst -hex` puts first, such as "RSA-SHA2-256(file)= ". */
const OPENSSL_PREFIX = /^[\w/-]+\(.*\)= /;

/** The flags that `addOutputFlags` adds. */
export type OutputFlags = Printing & { out?: string } & { [E in (typeof TEXT_ENCODINGS)[number]]?: boolean };

/** Adds --out and the encodings. */
export function addOutputFlags(command: Command, base64Help: string): Command {
  return command
    .option('-o, --out <file>', 'write to a file')
    .option('--base64', base64Help)
    .addOption(new Option('--base64url', 'write base64url, as JOSE does').conflicts('base64'))
    .addOption(new Option('--hex', 'write hexadecimal').conflicts(['base64', 'base64url']));
}

/** The encoding that a flag asks for, if any. */
export function chosenEncoding(flags: OutputFlags): BufferEncoding | undefined {
  return TEXT_ENCODINGS.find((name) => flags[name]);
}

/** What an operation gave. */
export interface Output {
  key: string;
  version: number;
  /** Its name under --json. */
  field: 'signature' | 'ciphertext' | 'plaintext';
  /** A string is written as it is. */
  data: Buffer | string;
}

/** Writes the result as the flags ask. */
export function writeResult(flags: OutputFlags, { key, version, field, data }: Output): void {
  const secret = field === 'plaintext';
  const toFile = flags.out !== undefined && flags.out !== '-';
  const encoding = chosenEncoding(flags);
  const text = (): string => (typeof data === 'string' ? data : data.toString(encoding ?? 'base64'));
  const asLine = encoding || (!toFile && !secret && process.stdout.isTTY);
  if (toFile || !flags.json) writeOutput(flags.out, asLine ? `${text()}\n` : data, { secret });
  if (flags.json) printJson({ key, version, [field]: secret && toFile ? undefined : text() });
}

/** Null for text that is not base64 in one alphabet, or whose length shows that characters were lost. */
function fromBase64(digits: string): Buffer | null {
  const isOneAlphabet = /^[A-Za-z\d+/]+={0,2}$/.test(digits) || /^[\w-]+={0,2}$/.test(digits);
  const isWhole = digits.endsWith('=') ? digits.length % 4 === 0 : digits.length % 4 !== 1;
  return isOneAlphabet && isWhole ? Buffer.from(digits, 'base64') : null;
}

/**
 * Reads a signature or a ciphertext in any of the four forms. Random bytes of that length are never all printable, and
 * their base64 is never all hexadecimal digits. `keyBytes` is the size of the key.
 */
export function decodeBlock(bytes: Buffer, what: string, keyBytes: number): Buffer {
  const text = decodeText(bytes).replace(OPENSSL_PREFIX, '');
  if (!/^[\s!-~]+$/.test(text)) return bytes;
  const digits = text.replace(/\s+/g, '');
  const hex = digits.replace(/^0x|:/gi, '');
  if (hex.length >= MIN_DIGITS && /^[\da-f]+$/i.test(hex)) {
    if (hex.length % 2 === 1) throw new CliError(`${what} has an odd number of hexadecimal digits`);
    return Buffer.from(hex, 'hex');
  }
  const decoded = digits.length >= MIN_DIGITS ? fromBase64(digits) : null;
  // A space may only wrap a line, but it may also stand where a "+" was.
  if (digits.length >= MIN_DIGITS && text.includes(' ') && decoded?.length !== keyBytes)
    throw new CliError(
      `${what} has spaces, and is not whole base64 without them: a URL or a form turns "+" into a space`,
    );
  if (!decoded) throw new CliError(`${what} is text, but not whole hexadecimal, base64 or base64url`);
  return decoded;
}
