import { sql } from './kysely.js';
import type { Database, Tables } from './schema.js';

/** A page of keys that all have the most ex_data is 17 MB. */
const PAGE = 200;

const PRIMARY_KEYS: { [Table in keyof Tables]: (keyof Tables[Table] & string)[] } = {
  meta: ['name'],
  keys: ['id'],
  key_versions: ['key_id', 'version'],
  device_objects: ['reference'],
  principals: ['name'],
  ex_indexes: ['idx'],
  audit_events: ['sequence'],
  changes: ['sequence'],
};

/** All of a table's rows, in the order of its primary key. */
export async function* pagesOf<Table extends keyof Tables>(
  db: Database,
  table: Table,
  size: number = PAGE,
): AsyncGenerator<Tables[Table][]> {
  const key = PRIMARY_KEYS[table];
  const columns = sql.join(key.map((column) => sql.ref(column)));
  for (let last: Tables[Table] | undefined; ; ) {
    const after = last ? sql`where (${columns}) > (${sql.join(key.map((column) => last?.[column]))})` : sql``;
    const { rows } = await sql<
      Tables[Table]
    >`select * from ${sql.table(table)} ${after} order by ${columns} limit ${size}`.execute(db);
    if (rows.length === 0) return;
    yield rows;
    last = rows.at(-1);
  }
}
