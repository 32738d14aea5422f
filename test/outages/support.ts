import { sign } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { NID_sha256 } from 'rsad/client';
import { onTestFinished } from 'vitest';
import { codeOf, nodeKey, sha256, tempDir, tempFile } from '../support/files.js';
import { startPostgres } from '../support/postgres.js';
import { onPath } from '../support/requires.js';
import { rsad, run, serve } from '../support/server.js';

export const KEY = nodeKey(1024);
export const DIGEST = sha256('m');
export const SIGNATURE = sign('sha256', Buffer.from('m'), KEY.privateKey);
export const LOGROTATE = onPath('logrotate', 'logrotate');

const library = readdirSync('/usr/lib')
  .map((folder) => join('/usr/lib', folder, 'faketime/libfaketimeMT.so.1'))
  .find(existsSync);
export const FAKETIME = { met: Boolean(library), hint: 'install it with "apt-get install faketime"' };
/** The variables for one process whose wall clock is wrong. The faketime command would put itself between. */
export const wrongClock = (variables: object) => ({
  LD_PRELOAD: library,
  DONT_FAKE_MONOTONIC: '1',
  FAKETIME_FORCE_MONOTONIC_FIX: '0',
  ...variables,
});

export const signs = (client, rsa) => codeOf(client.RSA_sign(NID_sha256, DIGEST, rsa));
export const readiness = async (server) => (await fetch(`http://${server.http}/readyz`)).status;
export const failedStart = (env, ...args) =>
  rsad(['serve', '--data-dir', tempDir(), '--listen', '127.0.0.1:0', ...args], { env });

/** A small server that ends with the test. */
export async function replica(env = {}, args = [], options = {}) {
  const server = await serve({ env, args: ['--workers', '1', '--min-generate-bits', '512', ...args], ...options });
  onTestFinished(() => server.stop('SIGKILL'));
  return server;
}

/** A cluster that ends with the test. */
export async function cluster(options = {}) {
  const postgres = await startPostgres(options);
  onTestFinished(() => postgres.remove());
  return postgres;
}

/** Stands for a DNS name or a virtual address: when `target` changes, open connections stay where they are. */
export async function relay(postgres) {
  const route = {
    target: postgres.port,
    through: (url) => url.replace(`:${postgres.port}/`, `:${server.address().port}/`),
  };
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: route.target, host: '127.0.0.1', noDelay: true });
    near.pipe(far).pipe(near);
    for (const socket of [near, far]) socket.on('error', () => {}).on('close', () => [near.destroy(), far.destroy()]);
  }).listen(0, '127.0.0.1');
  await once(server.unref(), 'listening');
  return route;
}

/** A planned switchover. The old primary stays up, read-only, and the standby takes over once it has everything. */
export async function switchOver(old, standby) {
  const ask = async (postgres, text) =>
    (await postgres.query(postgres.urlOf('postgres'), `select ${text} as it`)).rows[0].it;
  const until = async (postgres, text) => {
    for (let tries = 0; !(await ask(postgres, text)); tries++) if (tries > 2000) throw new Error(`Never true: ${text}`);
  };
  await old.set({ default_transaction_read_only: 'on' });
  await until(old, "current_setting('default_transaction_read_only')::boolean");
  // Writes that were under way hold or await this lock.
  await until(old, "not exists (select from pg_locks where locktype = 'advisory')");
  await until(standby, `pg_last_wal_replay_lsn() >= '${await ask(old, 'pg_current_wal_flush_lsn()')}'`);
  await standby.promote();
}

/** Renames the file with the real logrotate, which sends no signal. */
export async function rotateLog(path) {
  const config = tempFile('logrotate.conf', `${path} {\n rotate 1000\n nocreate\n missingok\n}\n`);
  const { status, stderr } = await run('logrotate', ['--force', '--state', `${config}.state`, config]);
  if (status !== 0) throw new Error(stderr);
}

/** The records in a directory's audit files whose names match. */
export function auditRecords(directory, pattern = /^audit\.log/) {
  return readdirSync(directory)
    .filter((name) => pattern.test(name))
    .flatMap((name) => readFileSync(join(directory, name), 'utf8').split('\n').slice(0, -1))
    .map((line) => JSON.parse(line));
}
