// Signing with keys in SoftHSM, and with the store in PostgreSQL.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { initToken } from '../../test/support/init-token.js';
import { startPostgres } from '../../test/support/postgres.js';
import { interleaved, withTester } from './tester.js';
import { CPUS, run, SECONDS, type Table, withServer } from './tools.js';

const SOFTHSM = '/usr/lib/softhsm/libsofthsm2.so';

export async function pkcs11(table: Table): Promise<void> {
  const directory = mkdtempSync(join(tmpdir(), 'rsad-token-'));
  const [pin, pinFile] = [randomBytes(8).toString('hex'), join(directory, 'pin')];
  writeFileSync(pinFile, pin);
  process.env.SOFTHSM2_CONF = join(directory, 'softhsm2.conf');
  writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${directory}\nlog.level = ERROR\n`);
  initToken(SOFTHSM, process.env.SOFTHSM2_CONF, 'bench', pin);
  const flags = ['--pkcs11-module', SOFTHSM, '--pkcs11-token', 'bench', '--pkcs11-pin-file', pinFile];
  const direct = ['scripts/benchmark/pkcs11-direct.cjs', SOFTHSM, pinFile, String(CPUS), String(SECONDS)];
  const directRate = async (): Promise<number> => Number((await run(process.execPath, direct)).stdout);
  await withServer(flags, (server) =>
    withTester(server, { engine: 'pkcs11', inFlight: 256 }, ({ rate }) =>
      table.addRatios('Signing in SoftHSM, to direct `pkcs11js` calls', '≥ 0.85', interleaved(rate, directRate)),
    ),
  ).finally(() => rmSync(directory, { recursive: true }));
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
    withTester(embedded, { inFlight: 512 }, (local) =>
      withServer(flags, (replica) =>
        withTester(replica, { inFlight: 512 }, async ({ rate, run }) => {
          await table.addRatios('Signing on PostgreSQL, to SQLite', '≥ 0.95', interleaved(rate, local.rate));
          table.add('Database statements a second, idle', '', await statementRate());
          const [, loaded] = await Promise.all([run({ seconds: 2 * SECONDS }), sleep(1000).then(statementRate)]);
          table.add('Database statements a second, at full signing load', 'the same', loaded);
        }),
      ),
    ),
  ).finally(() => cluster.remove());
}
