// Signing with keys in SoftHSM, and with the store in PostgreSQL.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { initToken } from '../../test/support/init-token.js';
import { startPostgres } from '../../test/support/postgres.js';
import { bench, CPUS, ROUNDS, run, SECONDS, type Table, withServer } from './tools.js';

const SOFTHSM = '/usr/lib/softhsm/libsofthsm2.so';

export async function pkcs11(table: Table): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), 'rsad-token-'));
  const [pin, pinFile] = [randomBytes(8).toString('hex'), join(directory, 'pin')];
  writeFileSync(pinFile, pin);
  process.env.SOFTHSM2_CONF = join(directory, 'softhsm2.conf');
  writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${directory}\nlog.level = ERROR\n`);
  initToken(SOFTHSM, process.env.SOFTHSM2_CONF, 'bench', pin);
  const flags = ['--pkcs11-module', SOFTHSM, '--pkcs11-token', 'bench', '--pkcs11-pin-file', pinFile];
  await withServer(flags, async (server) => {
    await bench(server, '--op', 'sign=1,verify=20');
    for (let round = 0; round < ROUNDS; round++) {
      const { opsPerSecond } = await bench(server, '--engine', 'pkcs11');
      const direct = ['scripts/benchmark/pkcs11-direct.cjs', SOFTHSM, pinFile, String(CPUS), String(SECONDS)];
      const { stdout } = await run(process.execPath, direct);
      table.add('Signing in SoftHSM, to direct `pkcs11js` calls', '≥ 0.85', opsPerSecond / Number(stdout));
    }
  }).finally(() => rmSync(directory, { recursive: true }));
}

export async function postgres(table: Table): Promise<void> {
  const cluster = await startPostgres();
  const { url, env } = await cluster.store();
  await cluster.query(url, 'create extension pg_stat_statements');
  const statements = async (): Promise<number> =>
    Number((await cluster.query(url, 'select sum(calls) from pg_stat_statements')).rows[0].sum);
  const statementRate = async (): Promise<number> => {
    const before = await statements();
    await sleep(SECONDS * 1000);
    return ((await statements()) - before) / SECONDS;
  };
  process.env.PGPASSWORD = cluster.password;
  const flags = ['--store', url.replace(`:${cluster.password}`, ''), '--master-key-file', env.RSAD_MASTER_KEY_FILE];
  await withServer([], (embedded) =>
    withServer(flags, async (replica) => {
      for (const server of [embedded, replica]) await bench(server, '--op', 'sign=1,verify=20');
      for (let round = 0; round < ROUNDS; round++) {
        const shared = (await bench(replica, '--concurrency', 512)).opsPerSecond;
        const local = (await bench(embedded, '--concurrency', 512)).opsPerSecond;
        table.add('Signing on PostgreSQL, to SQLite', '≥ 0.95', shared / local);
      }
      table.add('Database statements a second, idle', '', await statementRate());
      const [, loaded] = await Promise.all([bench(replica), sleep(SECONDS * 1000).then(statementRate)]);
      table.add('Database statements a second, at full signing load', 'the same', loaded);
    }),
  ).finally(() => cluster.remove());
}
