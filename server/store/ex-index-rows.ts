// The ex_data indexes. A plugin finds its data by an index's name, so each row has a MAC, and their number is sealed.

import { rsaError } from '../../core/internal.js';
import { readSealedMeta, writeSealedMeta } from './meta-rows.js';
import { pagesOf } from './paging.js';
import type { Tables } from './schema.js';
import type { Place } from './sealer.js';
import type { Reader, Writer } from './store.js';

type Row = Tables['ex_indexes'];

/** Each index is a row that is never removed, so their number is bounded. */
const MAX_RESERVED = 65_535;
/** For a principal that is not an admin. */
const MAX_PER_PRINCIPAL = 4096;
/** The last indexes are kept for admins and plugins. */
const MAX_FOR_PRINCIPALS = MAX_RESERVED - 4096;
const COUNT = 'ex_data indexes';

/** What a worker needs to give its plugins the stored indexes. */
export interface ExIndexes {
  named: [name: string, idx: number][];
  next: number;
}

/** What a row's MAC covers. */
export function exIndexParts({ idx, name, owner }: Omit<Row, 'mac'>): Place {
  return ['ex_data index', idx, name, owner];
}

function macOf({ sealer }: Reader, row: Omit<Row, 'mac'>): string {
  return sealer.tag(exIndexParts(row));
}

/** For a store of format 1, whose rows have nothing to check. */
export async function readPlainExIndexes({ db }: Reader): Promise<ExIndexes> {
  const rows = await db.selectFrom('ex_indexes').select(['idx', 'name']).orderBy('idx').execute();
  return {
    named: rows.flatMap(({ name, idx }) => (name === null ? [] : [[name, idx]])),
    next: (rows.at(-1)?.idx ?? 0) + 1,
  };
}

/** Gives the rows of a store of format 1 their MACs. */
export async function sealExIndexes(writer: Writer): Promise<void> {
  let count = 0;
  for await (const page of pagesOf(writer.db, 'ex_indexes')) {
    await writer.db
      .insertInto('ex_indexes')
      .values(page.map((row) => ({ ...row, mac: macOf(writer, row) })))
      .onConflict((on) => on.column('idx').doUpdateSet((set) => ({ mac: set.ref('excluded.mac') })))
      .execute();
    count += page.length;
  }
  await writeSealedMeta(writer, COUNT, count);
}

/** The rows that this server has checked. Names are looked up here, since the database could hide one. */
export class ExIndexTable {
  readonly #byName = new Map<string, number>();
  readonly #countByOwner = new Map<string | null, number>();
  #newest: Row | undefined;

  get #count(): number {
    return this.#newest?.idx ?? 0;
  }

  /** Reads and checks the rows that are new. */
  async refresh(reader: Reader): Promise<ExIndexes> {
    await this.#catchUp(reader);
    return { named: [...this.#byName], next: this.#count + 1 };
  }

  /** The index that has this name, or else the next free one. `owner` is null for an admin or a plugin. */
  async reserve(writer: Writer, name: string | null, owner: string | null): Promise<number> {
    await this.#catchUp(writer);
    const known = name === null ? undefined : this.#byName.get(name);
    if (known) return known;
    const remedy = 'ask for them by name, which reuses them';
    if (this.#count >= (owner === null ? MAX_RESERVED : MAX_FOR_PRINCIPALS))
      throw rsaError('RSAD_R_QUOTA_EXCEEDED', `all the ex_data indexes are reserved; ${remedy}`);
    if (owner !== null && (this.#countByOwner.get(owner) ?? 0) >= MAX_PER_PRINCIPAL)
      throw rsaError(
        'RSAD_R_QUOTA_EXCEEDED',
        `a principal may reserve ${MAX_PER_PRINCIPAL} ex_data indexes; ${remedy}`,
      );
    // It is not remembered here, since the transaction may yet fail.
    const row = { idx: this.#count + 1, name, owner };
    await writer.db
      .insertInto('ex_indexes')
      .values({ ...row, mac: macOf(writer, row) })
      .execute();
    await writeSealedMeta(writer, COUNT, row.idx);
    return row.idx;
  }

  async #catchUp(reader: Reader): Promise<void> {
    const count = await readSealedMeta<number>(reader, COUNT);
    const rowsFrom = (idx: number): Promise<Row[]> =>
      reader.db
        .selectFrom('ex_indexes')
        .selectAll()
        .where('idx', '>=', idx)
        .where('idx', '<=', count)
        .orderBy('idx')
        .execute();
    let rows = await rowsFrom(this.#count);
    if (this.#newest && rows[0] && macOf(reader, rows[0]) === macOf(reader, this.#newest)) {
      rows.shift();
    } else if (this.#newest) {
      // The database has gone back in time.
      this.#byName.clear();
      this.#countByOwner.clear();
      this.#newest = undefined;
      rows = await rowsFrom(0);
    }
    for (const row of rows) {
      if (row.idx !== this.#count + 1 || !reader.sealer.hasTag(exIndexParts(row), row.mac)) break;
      if (row.name !== null) this.#byName.set(row.name, row.idx);
      this.#countByOwner.set(row.owner, (this.#countByOwner.get(row.owner) ?? 0) + 1);
      this.#newest = row;
    }
    if (this.#count !== count)
      throw reader.damaged(`the stored ex_data index ${this.#count + 1} is missing or was changed`);
  }
}
