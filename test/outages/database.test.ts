// What happens to a shared store in production: switchovers, stalls, mix-ups, poolers and wrong clocks.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { authority } from '../support/certificates.js';
import { codeOf, tempDir } from '../support/files.js';
import { freePort } from '../support/ports.js';
import { POSTGRES, startPostgres } from '../support/postgres.js';
import { describeWith, OPENSSL, onPath } from '../support/requires.js';
import { rsad } from '../support/server.js';
import {
  cluster,
  FAKETIME,
  failedStart,
  KEY,
  readiness,
  relay,
  replica,
  signs,
  switchOver,
  wrongClock,
} from './support.js';

describeWith('a shared store', [POSTGRES], () => {
  let postgres;
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres?.remove());

  it('is followed through a switchover, by a relay or by a list of hosts, and never trusted when read-only', async () => {
    const old = await cluster();
    const { env, url } = await old.store();
    const [standby, route] = [await cluster({ standbyOf: old }), await relay(old)];
    const both = `${url.replace('@', `@127.0.0.1:${standby.port},`)}?target_session_attrs=read-write`;
    const listed = await replica({ ...env, RSAD_STORE: both });
    const relayed = await replica({ ...env, RSAD_STORE: route.through(url) }, ['--max-staleness', '1']);
    const admin = await listed.connect();
    await admin.importKey('k', KEY.pem);
    const user = await relayed.connect({
      ...(await admin.createToken('user', { allow: ['sign:k'] }).then(({ token }) => ({ token }))),
      retryMs: 0,
    });
    const rsa = await user.openKey('k');
    const onStandby = await failedStart({ ...env, RSAD_STORE: url.replace(`:${old.port}/`, `:${standby.port}/`) });
    expect([onStandby.status, onStandby.stderr]).toEqual([6, expect.stringContaining('is a standby')]);

    await switchOver(old, standby);
    await admin.revokeToken('user');
    await expect.poll(() => readiness(relayed)).toBe(503);
    expect([await signs(user, rsa), await relayed.metric('rsad_store_read_only')]).toEqual(['RSAD_R_UNAVAILABLE', 1]);
    route.target = standby.port;
    await expect.poll(() => signs(user, rsa)).toBe('RSAD_R_UNAUTHENTICATED');
    expect((await (await relayed.connect()).disableKey('k')).state).toBe('disabled');
    expect(await relayed.metric('rsad_store_rollbacks_total')).toBe(0);
  });

  it('moves on from a failover that lost writes, though the old primary still answers', async () => {
    const old = await cluster();
    const { env, url } = await old.store();
    const route = await relay(old);
    const server = await replica({ ...env, RSAD_STORE: route.through(url) }, ['--max-staleness', '6']);
    const client = await server.connect();
    const rsa = await client.importKey('k', KEY.pem);
    const standby = await cluster({ standbyOf: old });
    await standby.promote();
    for (const name of ['lost', 'lost-too']) await client.importKey(name, KEY.publicPem);
    route.target = standby.port;
    await expect.poll(() => codeOf(client.getKey('lost'))).toBe('RSAD_R_KEY_NOT_FOUND');
    expect(await server.metric('rsad_store_rollbacks_total')).toBe(1);
    const newest = async (at) =>
      BigInt((await at.query(at.urlOf('store_1'), 'select max(sequence) from changes')).rows[0].max);
    await expect.poll(async () => (await newest(standby)) > (await newest(old))).toBe(true);
    // A client that wrote what was lost still has the grace of an outage.
    for (let i = 0; i < 2; i++) expect(await signs(client, rsa)).toBe('ok');
    await standby.stop('immediate');
    await expect.poll(server.output).toContain('cannot reach the database');
    expect(await signs(client, rsa)).toBe('ok');
  });

  it('has the database end the writes that wait while its synchronous standby is away', async () => {
    const { env, url } = await postgres.store();
    const server = await replica(env);
    const client = await server.connect({ retryMs: 0, timeoutMs: 60_000, slowTimeoutMs: 60_000 });
    await client.importKey('k', KEY.pem);
    const { token } = await client.createToken('other', { allow: ['admin'] });
    const other = await server.connect({ token, retryMs: 0 });
    await postgres.set({ synchronous_standby_names: 'away' });
    onTestFinished(() => postgres.set({ synchronous_standby_names: '' }));
    const ask = async (text) => (await postgres.query(url, text)).rows;
    await expect.poll(() => ask('show synchronous_standby_names')).toEqual([{ synchronous_standby_names: 'away' }]);
    const holdsTheLock = codeOf(other.importKey('other', KEY.publicPem));
    await expect.poll(() => ask("select from pg_stat_activity where wait_event = 'SyncRep'")).toHaveLength(1);
    const write = client.disableKey('k').catch((error) => error);
    expect(await signs(client, await client.openKey('k'))).toBe('ok');
    expect(await write).toMatchObject({
      code: 'RSAD_R_STORE_FAILED',
      message: expect.stringContaining('statement timeout'),
    });
    expect(await server.metric('rsad_store_write_failures_total')).toBeGreaterThan(0);
    await postgres.set({ synchronous_standby_names: '' });
    await holdsTheLock;
    expect((await client.disableKey('k')).state).toBe('disabled');
  });

  it('stops a replica when another store takes its place, until its own is back', async () => {
    const { env, url } = await postgres.store();
    const refused = await failedStart(env, '--require-store');
    expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('There is no store')]);
    const first = await replica(env);
    expect(first.output()).toContain('an empty one was made');
    expect(await first.metric('rsad_store_creation_timestamp_seconds')).toBeGreaterThan(0);
    const client = await first.connect({ retryMs: 0 });
    const rsa = await client.importKey('k', KEY.pem);
    await postgres.query(url, 'alter schema public rename to aside; create schema public');
    const second = await replica(env);
    await expect.poll(() => readiness(first)).toBe(503);
    expect([await signs(client, rsa), await first.metric('rsad_store_replaced')]).toEqual(['RSAD_R_UNAVAILABLE', 1]);
    expect(await (await second.connect()).verifyAudit()).toMatchObject({ intact: true, events: 1 });
    await second.stop();
    await postgres.query(url, 'drop schema public cascade; alter schema aside rename to public');
    await expect.poll(() => signs(client, rsa)).toBe('ok');
  });

  it("refuses another program's tables, and exits with 6 only for what may pass", async () => {
    const { env, url } = await postgres.store();
    await postgres.query(url, "create table meta (id int); create role few login password 'p' connection limit 0");
    const cases = [
      [url, 2, /another program's.*"meta"/],
      [`${url}?target_session_attrs=standby`, 2, /needs the primary/],
      [`${url}?sslmode=required`, 2, /sslmode must be one of/],
      [url.replace(/rsad:\w+@/, 'few:p@'), 6, /too many connections/],
      [`postgres:///x?host=${tempDir()}`, 6, /Cannot read the store/],
    ];
    for (const [RSAD_STORE, status, words] of cases)
      expect(await failedStart({ ...env, RSAD_STORE })).toMatchObject({ status, stderr: expect.stringMatching(words) });
  });

  describeWith('behind PgBouncer', [onPath('pgbouncer', 'pgbouncer')], () => {
    it('serves, and tells a database that is down from a wrong password', async () => {
      const { env, url } = await postgres.store();
      const [port, config, users] = [
        await freePort(),
        join(postgres.directory, 'bouncer.ini'),
        join(postgres.directory, 'users'),
      ];
      writeFileSync(users, `"rsad" "${postgres.password}"\n`);
      const databases = `down = host=127.0.0.1 port=${await freePort()}\n* = host=127.0.0.1 port=${postgres.port}`;
      const listening = `listen_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =`;
      writeFileSync(
        config,
        `[databases]\n${databases}\n[pgbouncer]\n${listening}\npool_mode = transaction\nclient_login_timeout = 1\nauth_type = scram-sha-256\nauth_file = ${users}\n`,
      );
      const bouncer = spawn('pgbouncer', [config], { ...postgres.user, stdio: 'ignore' });
      onTestFinished(() => bouncer.kill('SIGKILL') && once(bouncer, 'exit'));
      const pooled = url.replace(`:${postgres.port}/`, `:${port}/`);
      await expect.poll(() => postgres.query(pooled, 'select 1')).toBeTruthy();
      const client = await (await replica({ ...env, RSAD_STORE: pooled })).connect();
      const rsa = await client.importKey('k', KEY.pem);
      expect(await signs(client, rsa)).toBe('ok');
      await (await (await replica(env)).connect()).disableKey('k');
      await expect.poll(() => signs(client, rsa)).toBe('RSAD_R_KEY_DISABLED');
      const statusAt = async (RSAD_STORE) => (await failedStart({ ...env, RSAD_STORE })).status;
      expect([await statusAt(pooled.replace(/store_\d+/, 'down')), await statusAt(pooled.replace('@', 'x@'))]).toEqual([
        6, 2,
      ]);
    });
  });

  describeWith('sslmode', [OPENSSL], () => {
    it('means what it does to psql, but that require verifies', async () => {
      const secure = await cluster();
      const { env, url } = await secure.store();
      const ca = authority();
      const { cert, key } = ca.issue('DNS:other.example');
      const pem = join(secure.directory, 'server.pem');
      writeFileSync(pem, Buffer.concat([cert, key]), { mode: 0o600 });
      if (secure.user) chownSync(pem, secure.user.uid, secure.user.gid);
      await secure.set({ ssl_cert_file: pem, ssl_key_file: pem, ssl: 'on' });
      const connected = /There is no store/;
      for (const [query, words] of [
        ['sslmode=prefer', connected],
        ['sslmode=require', /add uselibpqcompat=true/],
        ['sslmode=require&uselibpqcompat=true', connected],
        [`sslmode=verify-ca&sslrootcert=${ca.file}`, connected],
        [`sslmode=verify-ca&sslrootcert=${authority().file}`, /certificate/],
        [`sslmode=verify-full&sslrootcert=${ca.file}`, /does not match/],
      ]) {
        const { stderr } = await rsad(['token', 'reset-admin', '--data-dir', tempDir()], {
          env: { ...env, RSAD_STORE: `${url}?${query}` },
        });
        expect(stderr, query).toMatch(words);
      }
    });
  });

  describeWith('with a replica whose clock is wrong', [FAKETIME], () => {
    it.each([
      ['+8d', 8],
      ['-8d', -8],
    ])('destroys and activates nothing early: %s', async (FAKETIME, days) => {
      const { env } = await postgres.store();
      const [right, wrong] = [await replica(env), await replica({ ...env, ...wrongClock({ FAKETIME }) })];
      expect(await wrong.metric('rsad_clock_skew_seconds')).toBeCloseTo(days * 86_400, -2);
      // The slower one sets the deadlines, and the faster one is left alone to act on them.
      const [slower, faster] = days > 0 ? [right, wrong] : [wrong, right];
      const setter = await slower.connect();
      const scratch = await setter.RSA_new();
      for (const name of ['deleted', 'staged', 'marker']) await setter.importKey(name, KEY.pem);
      await setter.deleteKey('deleted');
      await setter.rotateKey('staged', { staged: true });
      await setter.deleteKey('marker', { waitSeconds: 2 });
      await slower.stop();
      const client = await faster.connect();
      await expect.poll(() => codeOf(client.getKey('marker'))).toBe('RSAD_R_KEY_NOT_FOUND');
      expect((await client.restoreKey('deleted')).state).toBe('enabled');
      expect((await client.getKey('staged')).version).toBe(1);
      expect(await codeOf(client.RSA_set_app_data(scratch, Buffer.of(1)))).toBe('ok');
    });
  });
});
