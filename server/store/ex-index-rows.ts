import { rsaError } from '../../core/internal.js';
import type { Database } from './schema.js';

/** Each index is a row that is never removed, so their number is bounded. */
const MAX_RESERVED = 65_535;

export interface ExIndexes {
  named: [name: string, idx: number][];
  next: number;
}

async function nextIndex(db: Database): Promise<number> {
  const last = await db.selectFrom('ex_indexes').select('idx').orderBy('idx', 'desc').limit(1).executeTakeFirst();
  return (last?.idx ?? 0) + 1;
}

export async function readExIndexes(db: Database): Promise<ExIndexes> {
  const rows = await db.selectFrom('ex_indexes').selectAll().where('name', 'is not', null).execute();
  return { named: rows.map(({ name, idx }) => [name as string, idx]), next: await nextIndex(db) };
}

/** The index that has this name, or else the next free one. */
export async function reserveExIndex(tx: Database, name: string | null): Promise<number> {
  const known =
    name === null
      ? undefined
      : await tx.selectFrom('ex_indexes').select('idx').where('name', '=', name).executeTakeFirst();
  if (known) return known.idx;
  const idx = await nextIndex(tx);
  if (idx > MAX_RESERVED) {
    throw rsaError(
      'RSAD_R_QUOTA_EXCEEDED',
      `all ${MAX_RESERVED} ex_data indexes are reserved; ask for them by name, which reuses them`,
    );
  }
  await tx.insertInto('ex_indexes').values({ idx, name }).execute();
  return idx;
}
