// The sealed values that a store has one of.
import { readMeta, writeMeta } from './schema.js';
import type { Reader, Writer } from './store.js';

/** Which method and engine new keys get. It holds null until an admin has chosen. */
export const DEFAULTS = 'defaults';

/** The numbers of the RSA key that opens wrapped imports. The row is made when it is first asked for. */
export const WRAPPING_KEY = 'wrapping key';

/** How far a rotation of the data key has come. The row is there only while one is under way. */
export const ROTATION = 'data key rotation';

/** Fails as damage if the row is missing: deleting it must not undo what it says. */
export async function readSealedMeta<T>(reader: Reader, name: string): Promise<T> {
  return reader.unseal(Buffer.from((await readMeta(reader.db, name)) ?? '', 'base64'), [name], `record "${name}"`);
}

/** Adds the row, or replaces it. */
export function writeSealedMeta(writer: Writer, name: string, value: unknown): Promise<void> {
  return writeMeta(writer.db, name, writer.seal(value, [name]).toString('base64'));
}

/** Null if there is none. Deleting it only has another one made. */
export async function readWrappingKey(reader: Reader): Promise<string | null> {
  return (await readMeta(reader.db, WRAPPING_KEY)) === undefined ? null : readSealedMeta(reader, WRAPPING_KEY);
}
