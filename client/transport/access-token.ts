// The access token that calls carry: given once, or kept in a file that may be rewritten or replaced.
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeText, invalid, messageOf, rsaError } from '../../core/internal.js';

/** Checked here, as gRPC's own complaint would quote it. */
const WELL_FORMED = /^[!-~]{0,8192}$/;
const EXPECTED = 'up to 8192 printable ASCII characters with no spaces';
const MAX_FILE_BYTES = 32_768;
const FILE_ERRORS: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'this user may not read it' };

/** Where a connection gets its access token. */
export interface TokenSource {
  /** The access token at the start. It is empty for a caller that is known by its certificate. */
  readonly initial: string;
  /** Only for one that can change. Gives the access token as it is now, or null if there is none to be had. */
  readonly reread?: () => string | null;
}

/** An access token that never changes. It is trimmed, as it often comes straight from a file. */
export function fixedToken(given: string): TokenSource {
  const token = String(given).trim();
  if (!WELL_FORMED.test(token)) invalid('token', EXPECTED);
  return { initial: token };
}

/** The first line of the file. Throws the system's error, or one that gives the cause in words. */
function readToken(path: string): string {
  const file = statSync(path);
  if (file.isDirectory()) throw new Error('it is a folder');
  if (file.isCharacterDevice()) throw new Error('it is a device');
  if (file.size > MAX_FILE_BYTES) throw new Error(`it has more than ${MAX_FILE_BYTES} bytes`);
  const [line = ''] = decodeText(readFileSync(path))
    .trim()
    .split(/[\r\n]/, 1);
  const token = line.trim();
  if (token === '') throw new Error('it is empty');
  if (!WELL_FORMED.test(token)) throw new Error(`its first line must be ${EXPECTED}`);
  return token;
}

/** The access token in a file. `name` is the option or variable that gave the path, for messages. */
export function tokenInFile(given: string, name: string): TokenSource {
  if (typeof given !== 'string' || given === '') invalid(name, "a file's path");
  // The program may change its working folder later.
  const path = resolve(given);
  let initial: string;
  try {
    initial = readToken(path);
  } catch (error) {
    // The path is left out, since a common mistake is to give the access token in its place.
    const { code } = error as NodeJS.ErrnoException;
    const cause = code ? (FILE_ERRORS[code] ?? code) : messageOf(error);
    throw rsaError('ERR_R_PASSED_INVALID_ARGUMENT', `the file that ${name} names cannot be used: ${cause}`);
  }
  const reread = (): string | null => {
    try {
      // A pipe gives its contents once, and opening it again could block.
      return statSync(path).isFile() ? readToken(path) : null;
    } catch {
      // A file that is being replaced may be missing or empty for a moment.
      return null;
    }
  };
  return { initial, reread };
}
