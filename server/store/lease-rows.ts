// The leases of scratch keys. `due_at` says when to look at a key, and only its sealed `lease` says that it may go.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from './kysely.js';
import type { Tables } from './schema.js';
import type { Reader, Writer } from './store.js';

/** Keys in one statement. */
const CHUNK = 100;

/** The value of the `lease` column. */
export function sealLease({ sealer }: Reader, id: string, until: number): string {
  return `${until}:${sealer.tag(['lease', id, until])}`;
}

/** When the lease ends. Null if that is not known: the key is from format 1, or the column was changed. */
export function leaseEndOf(reader: Reader, { id, lease }: Pick<Tables['keys'], 'id' | 'lease'>): number | null {
  const until = Number.parseInt(lease ?? '', 10);
  const prefix = `${until}:`;
  if (lease?.startsWith(prefix) && reader.sealer.hasTag(['lease', id, until], lease.slice(prefix.length))) return until;
  if (lease !== null) reader.damaged('the lease of a scratch key was changed');
  return null;
}

/** Gives a new lease to those of these keys that the owner has. */
export async function renewLeases(writer: Writer, owner: string, ids: string[], until: number): Promise<void> {
  for (let at = 0; at < ids.length; at += CHUNK) {
    const chunk = ids.slice(at, at + CHUNK);
    const cases = chunk.map((id) => sql`when ${id} then ${sealLease(writer, id, until)}`);
    await writer.db
      .updateTable('keys')
      .set({ due_at: until, lease: sql<string>`case id ${sql.join(cases, sql` `)} end` })
      .where('owner', '=', owner)
      .where('id', 'in', chunk)
      .execute();
    // SQLite is synchronous.
    if (at + CHUNK < ids.length) await nextTurn();
  }
}

/** Has no scratch key looked at before `until`. */
export async function putOffScratchKeys({ db }: Writer, until: number): Promise<void> {
  await db.updateTable('keys').set({ due_at: until }).where('owner', '>', '').where('due_at', '<', until).execute();
}

/** When the next scratch key is to be looked at, or null if there is none. */
export async function nextScratchKeyDue({ db }: Reader): Promise<number | null> {
  const query = db.selectFrom('keys').select('due_at').where('owner', 'is not', null).where('due_at', 'is not', null);
  return (await query.orderBy('due_at').limit(1).executeTakeFirst())?.due_at ?? null;
}

/** The rows that claim to be of scratch keys whose time has come. */
export function dueScratchRows({ db }: Reader, now: number, limit: number): Promise<Tables['keys'][]> {
  return db
    .selectFrom('keys')
    .selectAll()
    .where('owner', 'is not', null)
    .where('due_at', '<=', now)
    .limit(limit)
    .execute();
}
