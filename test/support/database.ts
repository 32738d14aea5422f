// A store of either kind, with a way into its tables that goes round the server.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import pg from 'pg';
import { afterAll } from 'vitest';
import { tempDir, tempFile } from './files.js';
import { POSTGRES, startPostgres } from './postgres.js';

export const DATABASES = [
  { dialect: 'SQLite', needs: [] },
  { dialect: 'PostgreSQL', needs: [POSTGRES] },
];

let cluster;
afterAll(async () => (await cluster)?.remove());

/** Runs statements, given as [text, ...parameters], in one transaction with no foreign keys. Gives the last one's rows. */
function sqliteRunner(path: string) {
  return async (...statements) => {
    const db = new DatabaseSync(path, { timeout: 10_000, enableForeignKeyConstraints: false });
    try {
      db.exec('begin');
      const results = statements.map(([text, ...values]) => db.prepare(text.replace(/\$(\d)/g, '?$1')).all(...values));
      db.exec('commit');
      return results.at(-1).map((row) => ({ ...row }));
    } finally {
      db.close();
    }
  };
}

function postgresRunner(url: string) {
  return async (...statements) => {
    const client = new pg.Client(url);
    await client.connect();
    try {
      await client.query('begin; set local session_replication_role = replica');
      let rows = [];
      for (const [text, ...values] of statements) ({ rows } = await client.query(text, values));
      await client.query('commit');
      return rows;
    } finally {
      await client.end();
    }
  };
}

const COLUMNS = {
  SQLite: `select m.name as "table", c.name as "column", c."notnull" = 0 and c.pk = 0 as nullable
    from sqlite_master m, pragma_table_info(m.name) c where m.type = 'table'`,
  PostgreSQL: `select table_name as "table", column_name as "column", is_nullable = 'YES' as nullable
    from information_schema.columns where table_schema = 'public'`,
};

/** An empty store. `masterKey` is a file that an earlier store may have used too. */
export async function newDatabase(dialect: string, masterKey = tempFile('key', randomBytes(32).toString('base64'))) {
  const dataDir = tempDir();
  const token = randomBytes(24).toString('hex');
  const env = { RSAD_MASTER_KEY_FILE: masterKey, RSAD_ADMIN_TOKEN_FILE: tempFile('token', token) };
  let run = sqliteRunner(join(dataDir, 'rsad.db'));
  if (dialect === 'PostgreSQL') {
    cluster ??= startPostgres();
    const { url } = await (await cluster).store();
    env.RSAD_STORE = url;
    run = postgresRunner(url);
  }
  return { dataDir, env, masterKey, token, run, columns: () => run([COLUMNS[dialect]]) };
}
