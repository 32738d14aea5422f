// A real cluster, in a temporary folder and on a free port.
import { execFile, execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { freePort } from './ports.js';

const VERSIONS = '/usr/lib/postgresql';
const BIN = [
  ...(existsSync(VERSIONS) ? readdirSync(VERSIONS).map((version) => join(VERSIONS, version, 'bin')) : []),
  ...(process.env.PATH ?? '').split(':'),
].find((directory) => existsSync(join(directory, 'initdb')));

export const POSTGRES = { met: Boolean(BIN), hint: 'install it with "apt-get install postgresql"' };

/** The caller ends it with `remove`. With `standbyOf`, it is a streaming copy of that cluster. */
export async function startPostgres({ standbyOf }: { standbyOf?: { port: number; password: string } } = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'rsad-postgres-'));
  // PostgreSQL refuses to run as root.
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  if (user) chownSync(directory, user.uid, user.gid);
  const run = (command: string, ...args: string[]) =>
    promisify(execFile)(join(BIN as string, command), args, { ...user, cwd: directory });
  const [data, port, password] = [
    join(directory, 'data'),
    await freePort(),
    standbyOf?.password ?? randomBytes(12).toString('hex'),
  ];
  writeFileSync(join(directory, 'password'), password);
  const source = `host=127.0.0.1 port=${standbyOf?.port} user=rsad password=${password}`;
  if (standbyOf) await run('pg_basebackup', '-D', data, '-d', source, '-R', '-c', 'fast', '--no-sync');
  else
    await run(
      'initdb',
      '-D',
      data,
      '-U',
      'rsad',
      '-A',
      'scram-sha-256',
      '--pwfile',
      'password',
      '--no-sync',
      '-E',
      'UTF8',
    );
  const options = `-p ${port} -h 127.0.0.1 -k '' -c shared_buffers=16MB -c shared_preload_libraries=pg_stat_statements`;
  const start = () => run('pg_ctl', '-D', data, '-l', 'log', '-w', '-o', options, 'start');
  const stop = (mode = 'fast') => run('pg_ctl', '-D', data, '-m', mode, '-w', 'stop');
  await start();

  const urlOf = (database: string) => `postgres://rsad:${password}@127.0.0.1:${port}/${database}`;
  const query = async (url: string, text: string) => {
    const client = new pg.Client(url);
    await client.connect();
    return client.query(text).finally(() => client.end());
  };
  let databases = 0;
  return {
    ...{ port, password, start, stop, query, urlOf, directory, user },
    promote: () => query(urlOf('postgres'), 'select pg_promote()'),
    /** Changes settings of the running server. */
    async set(settings: Record<string, string>) {
      for (const [name, value] of Object.entries(settings))
        await query(urlOf('postgres'), `alter system set ${name} = '${value}'`);
      await query(urlOf('postgres'), 'select pg_reload_conf()');
    },
    /** A new database, and what a replica needs to use it. */
    async store() {
      const name = `store_${++databases}`;
      await query(urlOf('postgres'), `create database ${name}`);
      const [masterKey, adminToken] = ['key', 'token'].map((suffix) => join(directory, `${name}.${suffix}`)) as [
        string,
        string,
      ];
      const token = randomBytes(24).toString('hex');
      writeFileSync(masterKey, randomBytes(32).toString('base64'));
      writeFileSync(adminToken, token);
      return {
        url: urlOf(name),
        token,
        env: { RSAD_STORE: urlOf(name), RSAD_MASTER_KEY_FILE: masterKey, RSAD_ADMIN_TOKEN_FILE: adminToken },
      };
    },
    async remove() {
      await stop('immediate').catch(() => {});
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
