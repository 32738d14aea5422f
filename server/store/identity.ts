// Whether a database still holds the store that this server opened.
import { RsaError } from '../../core/index.js';
import type { Database } from './schema.js';
import type { Sealer } from './sealer.js';

/** The answer of a replica whose database has been emptied, or filled with another store. */
export const REPLACED: RsaError = new RsaError(
  'RSAD_R_UNAVAILABLE',
  'unavailable: the database no longer holds the store that this replica started with',
  { retryAfterMs: 20 },
);

/** Throws `REPLACED` if it does not. A store is its data key. One sealed value that opens shows it, so damage to another is not taken for a new store. */
export async function checkIdentity({ db, sealer }: { db: Database; sealer: Sealer }): Promise<void> {
  const rows = await db.selectFrom('meta').selectAll().limit(100).execute();
  if (!rows.some(({ name, value }) => sealer.open(Buffer.from(value, 'base64'), [name]))) throw REPLACED;
}
