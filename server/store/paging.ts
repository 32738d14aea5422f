import type { RawBuilder } from 'kysely';
import { sql } from './kysely.js';
import type { Database, Tables } from './schema.js';

/** A page of keys that all have the most ex_data is 17 MB. */
const PAGE = 200;

const PRIMARY_KEYS: { [Table in keyof Tables]: (keyof Tables[Table] & string)[] } = {
  meta: ['name'],
  keys: ['id'],
  key_versions: ['key_id', 'version'],
  device_objects: ['reference'],
  issuers: ['name'],
  principals: ['name'],
  ex_indexes: ['idx'],
  audit_events: ['sequence'],
  changes: ['sequence'],
};

/** The values of a row's primary key. */
export type RowKey = (string | number)[];

/** A row's primary key. */
export function keyOf<Table extends keyof Tables>(table: Table, row: Tables[Table]): RowKey {
  return PRIMARY_KEYS[table].map((column) => row[column] as string | number);
}

function keyColumns(table: keyof Tables): RawBuilder<unknown> {
  return sql.join(PRIMARY_KEYS[table].map((column) => sql.ref(column)));
}

/** The rows that follow `last`, or the first ones, in the order of the primary key. */
export async function pageAfter<Table extends keyof Tables>(
  db: Database,
  table: Table,
  last: RowKey | null,
  size: number,
): Promise<Tables[Table][]> {
  const columns = keyColumns(table);
  const after = last ? sql`where (${columns}) > (${sql.join(last)})` : sql``;
  const query = sql<Tables[Table]>`select * from ${sql.table(table)} ${after} order by ${columns} limit ${size}`;
  return (await query.execute(db)).rows;
}

/** All of a table's rows, in the order of its primary key. */
export async function* pagesOf<Table extends keyof Tables>(
  db: Database,
  table: Table,
  size: number = PAGE,
): AsyncGenerator<Tables[Table][]> {
  for (let last: RowKey | null = null; ; ) {
    const rows: Tables[Table][] = await pageAfter(db, table, last, size);
    if (rows.length === 0) return;
    last = keyOf(table, rows.at(-1) as Tables[Table]);
    yield rows;
  }
}

/** Sets some columns of one row of any table. */
export async function updateRow(db: Database, table: keyof Tables, key: RowKey, values: object): Promise<void> {
  const settings = sql.join(Object.entries(values).map(([column, value]) => sql`${sql.ref(column)} = ${value}`));
  await sql`update ${sql.table(table)} set ${settings} where (${keyColumns(table)}) = (${sql.join(key)})`.execute(db);
}
