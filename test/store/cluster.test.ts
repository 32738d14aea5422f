// Several replicas on one PostgreSQL.
import { randomBytes, sign } from 'node:crypto';
import { once } from 'node:events';
import { connect as connectTcp, createServer } from 'node:net';
import { join } from 'node:path';
import { NID_sha256 } from 'rsad/client';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { codeOf, nodeKey, sha256, tempDir, tempFile } from '../support/files.js';
import { load, PLUGIN, times } from '../support/keys.js';
import { freePort } from '../support/ports.js';
import { POSTGRES, startPostgres } from '../support/postgres.js';
import { rawClient } from '../support/raw.js';
import { describeWith } from '../support/requires.js';
import { clientOf, rsad, serve } from '../support/server.js';

const known = nodeKey();
const digest = sha256('m');
const expected = sign('sha256', Buffer.from('m'), known.privateKey);
const ARGS = ['--workers', '1', '--plugin', PLUGIN, '--min-generate-bits', '512'];
const signatures = (replica) => replica.metric('rsad_operation_duration_seconds_count', '"sign"');

describeWith('replicas', [POSTGRES], () => {
  let postgres;
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres?.remove());

  /** A way to the database that delays its answers and drops its notifications, as a pooler does. */
  async function lossyRoute(url: string, delayMs: number) {
    const proxy = createServer((near) => {
      const far = connectTcp(postgres.port, '127.0.0.1');
      let listening = false;
      near.on('data', (chunk) => {
        listening ||= chunk.includes('listen rsad');
        far.write(chunk);
      });
      far.on('data', (chunk) => listening || setTimeout(() => near.write(chunk), delayMs));
      for (const socket of [near, far]) socket.on('error', () => {}).on('close', () => [near.destroy(), far.destroy()]);
    }).listen(0, '127.0.0.1');
    await once(proxy.unref(), 'listening');
    return url.replace(`:${postgres.port}/`, `:${proxy.address().port}/`);
  }

  describe('that start together', () => {
    let store;
    let replicas;
    let clients;
    let spread;
    beforeAll(async () => {
      store = await postgres.store();
      const urls = [store.url, store.url, await lossyRoute(store.url, 5)];
      replicas = await times(3, (i) => serve({ args: ARGS, env: { ...store.env, RSAD_STORE: urls[i] } }));
      clients = await times(3, (i) => replicas[i].connect());
      spread = await clientOf({ address: replicas.map(({ address }) => address), token: store.token });
    });
    afterAll(() => Promise.all(replicas.map((replica) => replica.stop())));

    it('make one store, and let one of fifty creates win', async () => {
      const codes = await times(50, (i) => codeOf(clients[i % 3].importKey('contested', known.pem)));
      expect(codes.filter((code) => code !== 'RSAD_R_KEY_EXISTS')).toEqual(['ok']);
      expect((await spread.listAuditEvents()).events.map(({ action }) => action)).toEqual(['CreateStore', 'ImportKey']);
    });

    /** A client that has connected to all three, so that each kind of call goes to them in turn. */
    async function onAll(options) {
      const client = await clientOf({
        address: replicas.map(({ address }) => address),
        token: store.token,
        ...options,
      });
      const asked = () => Promise.all(replicas.map((replica) => replica.metric('rsad_requests_total', '"WhoAmI"')));
      const before = await asked();
      await expect.poll(() => client.whoAmI().then(asked)).toSatisfy((now) => now.every((n, i) => n > before[i]));
      return client;
    }

    it.each(['batch', 'stream'])('show a client its own changes, whichever answers, by %s', async (transport) => {
      const [client, name] = [await onAll({ transport }), `mine-${transport}`];
      const before = await Promise.all(replicas.map(signatures));
      const rsa = await client.importKey(name, known.pem);
      const thrice = async (call) => {
        const results = [];
        for (let i = 0; i < 3; i++) results.push(await call());
        return [...new Set(results)];
      };
      const signs = () => codeOf(client.RSA_sign(NID_sha256, digest, rsa));
      // Batches visit every replica after each change. A stream moves on at each change, or sooner.
      for (let round = 0; round < 3; round++) {
        expect(await thrice(signs)).toEqual(['ok']);
        await client.disableKey(name);
        expect(await thrice(signs)).toEqual(['RSAD_R_KEY_DISABLED']);
        await client.enableKey(name);
        const { version } = await client.rotateKey(name);
        expect(await thrice(async () => (await client.getKey(name)).version)).toEqual([version]);
      }
      for (const [i, replica] of replicas.entries()) expect(await signatures(replica)).toBeGreaterThan(before[i]);
    });

    it('share the signing of a client whose calls repeat in threes', async () => {
      const client = await onAll({ transport: 'batch' });
      const rsa = await client.importKey('threes', known.pem);
      const before = await Promise.all(replicas.map(signatures));
      for (let round = 0; round < 6; round++) {
        await client.RSA_sign(NID_sha256, digest, rsa);
        await client.getKey('threes');
        await client.whoAmI();
      }
      expect(await Promise.all(replicas.map(signatures))).toEqual(before.map((count) => count + 2));
    });

    it('answer a repeated rotation with the newest record, and a change that was already made with its place', async () => {
      const [first, lagging] = [0, 2].map((i) => rawClient(replicas[i].address, store.token));
      await clients[0].createKey('repeated', { bits: 512 });
      await clients[2].getKey('repeated');
      const seenOf = ({ metadata }) => Number(metadata.get('rsad-seen')[0]);
      for (const [rpc, request] of [
        ['RotateKey', { name: 'repeated', requestId: 'once' }],
        ['DisableKey', { name: 'repeated' }],
      ]) {
        const [made, again] = [await first.call(rpc, request), await lagging.call(rpc, request)];
        expect(again.reply.key).toEqual(made.reply.key);
        expect(seenOf(again)).toBeGreaterThanOrEqual(seenOf(made));
      }
    });

    it("carry a handle's revision to another client", async () => {
      const rsa = await clients[0].RSA_new();
      for (let i = 0; i < 5; i++) {
        await clients[0].RSA_set_app_data(rsa, Buffer.of(i));
        expect(await clients[2].RSA_get_app_data(rsa)).toEqual(Buffer.of(i));
      }
    });

    it.each([
      ['with notifications', 1],
      ['without', 2],
    ])("hear of another's disable, rotation, method change and revocation, %s", async (_how, i) => {
      const name = `theirs-${i}`;
      await clients[0].createKey(name, { bits: 1024 });
      const { token } = await clients[0].createToken(name, { allow: ['sign:*'] });
      const user = await replicas[i].connect({ token });
      const rsa = await user.openKey(name);
      const { call, status } = rawClient(replicas[i].address, token).stream('Stream');
      call.write({ operations: [{}] });
      await once(call, 'data');
      call.resume();

      await clients[0].rotateKey(name);
      await expect.poll(async () => (await user.getKey(name)).version).toBe(2);
      await clients[0].RSA_set_method(await clients[0].openKey(name), 'mirror');
      await expect.poll(async () => String(await user.RSA_sign(NID_sha256, digest, rsa))).toContain('flags');
      await clients[0].disableKey(name);
      await expect.poll(() => codeOf(user.RSA_sign(NID_sha256, digest, rsa))).toBe('RSAD_R_KEY_DISABLED');
      await clients[0].revokeToken(name);
      expect((await status).code).toBe(16);
    });

    it('drop their caches when the change log does not continue from where they were', async () => {
      await clients[0].importKey('missed', known.pem);
      await clients[1].getKey('missed');
      await postgres.query(store.url, "delete from keys where name = 'missed'; update changes set body = body || ' '");
      await expect.poll(() => codeOf(clients[1].getKey('missed'))).toBe('RSAD_R_KEY_NOT_FOUND');
    });

    it('rotate and destroy on schedule once, and keep the audit chain whole', async () => {
      await spread.createKey('scheduled', { bits: 512, rotationPeriodSeconds: 1 });
      await expect.poll(async () => (await spread.getKey('scheduled')).version).toBeGreaterThanOrEqual(4);
      await spread.deleteKey('scheduled', { waitSeconds: 0 });
      await expect.poll(() => codeOf(spread.getKey('scheduled'))).toBe('RSAD_R_KEY_NOT_FOUND');
      const events = (await spread.listAuditEvents({ pageSize: 1000 })).events.filter(({ key }) => key === 'scheduled');
      const rotations = events.filter(({ action }) => action === 'RotateKey');
      // A second replica acting on the same due time would follow the first at once.
      for (let i = 1; i < rotations.length; i++) expect(rotations[i].time - rotations[i - 1].time).toBeGreaterThan(500);
      expect(events.filter(({ action }) => action === 'DestroyKey')).toHaveLength(1);
      expect((await spread.verifyAudit()).intact).toBe(true);
    });

    it('make no query for a signature', async () => {
      const rsa = await spread.openKey('contested');
      for (const client of clients) await client.RSA_sign(NID_sha256, digest, rsa);
      await postgres.query(store.url, 'create extension pg_stat_statements; select pg_stat_statements_reset()');
      await times(500, () => spread.RSA_sign(NID_sha256, digest, rsa));
      const { rows } = await postgres.query(
        store.url,
        `select query from pg_stat_statements where query ~ 'key_versions|principals|"name" = '`,
      );
      expect(rows).toEqual([]);
    });

    it('exit with 6, not 2, when the database is away at the start', async () => {
      const env = { ...store.env, RSAD_STORE: store.url.replace(`:${postgres.port}`, `:${await freePort()}`) };
      expect((await rsad(['serve', '--data-dir', tempDir(), '--listen', '127.0.0.1:0'], { env })).status).toBe(6);
    });

    it('need the same master key, and never show the password', async () => {
      const start = (env) =>
        rsad(['serve', '--data-dir', tempDir(), '--listen', '127.0.0.1:0'], { env: { ...store.env, ...env } });
      const outcomes = [
        await start({ RSAD_MASTER_KEY_FILE: tempFile('key', randomBytes(32)) }),
        await start({ RSAD_STORE: store.url.replace(postgres.password, `${postgres.password}x`) }),
      ];
      expect(outcomes.map(({ status, stderr }) => [status, /wrong one|authentication failed/.test(stderr)])).toEqual([
        [2, true],
        [2, true],
      ]);
      expect([...outcomes.map(({ stderr }) => stderr), replicas[0].output()].join()).not.toContain(postgres.password);
    });

    it.each([
      'postgres://127.0.0.1:PORT/x?user=me@srv&password=SECRET',
      'postgres://127.0.0.1:PORT/x?password=p@SECRET',
      'postgres://me:p@SECRET@127.0.0.1:PORT/x',
    ])('do not show the password in %s', async (url) => {
      const env = { ...store.env, RSAD_STORE: url.replace('PORT', postgres.port) };
      const { status, stderr } = await rsad(['serve', '--data-dir', tempDir(), '--listen', '127.0.0.1:0'], { env });
      expect([status, stderr.includes('postgres://'), stderr.includes('SECRET')]).toEqual([2, true, false]);
    });

    it('move to SQLite and back by backup and restore', async () => {
      const before = (await spread.listKeys()).keys;
      const { RSAD_STORE, ...secrets } = store.env;
      let source = replicas[0];
      for (const env of [secrets, { ...secrets, RSAD_STORE: (await postgres.store()).url }]) {
        const [backup, dataDir] = [join(tempDir(), 'backup'), tempDir()];
        expect((await source.cli(['backup', backup], { env: { RSAD_TOKEN: store.token } })).status).toBe(0);
        expect((await rsad(['restore', backup], { env: store.env })).stderr).toContain('already a store');
        expect((await rsad(['restore', backup, '--data-dir', dataDir], { env })).status).toBe(0);
        source = await serve({ dataDir, args: ARGS, env });
        const client = await source.connect();
        expect((await client.listKeys()).keys).toEqual(before);
        expect(await client.RSA_sign(NID_sha256, digest, await client.openKey('contested'))).toEqual(expected);
        expect((await client.verifyAudit()).intact).toBe(true);
      }
    });
  });

  it('serve cached keys for a bounded time while the database is down, and recover', async () => {
    const { env, token } = await postgres.store();
    const replica = await serve({ args: [...ARGS, '--max-staleness', '10'], env });
    onTestFinished(() => replica.stop());
    const client = await replica.connect({ retryMs: 0 });
    const rsa = await client.importKey('k', known.pem, { jwks: true });
    const maxAge = async () =>
      Number((await fetch(`http://${replica.http}/keys/k/jwks.json`)).headers.get('cache-control').split('=')[1]);
    const state = async () => [
      await codeOf(client.RSA_sign(NID_sha256, digest, rsa)),
      (await fetch(`http://${replica.http}/readyz`)).status,
    ];
    expect(await state()).toEqual(['ok', 200]);
    expect(await maxAge()).toBeGreaterThan(298);
    await postgres.stop('immediate');
    expect(await codeOf(client.disableKey('k'))).toBe('RSAD_R_STORE_FAILED');
    // A handle from before a restore, which only the database could refute.
    const outdated = { key: { name: 'k', revision: 99 }, hash: NID_sha256, digest };
    expect((await rawClient(replica.address, token).call('Sign', outdated)).code).toBe(14);
    expect(await state()).toEqual(['ok', 200]);
    await expect.poll(maxAge).toBeLessThan(298);
    await expect.poll(state).toEqual(['RSAD_R_UNAVAILABLE', 503]);
    expect((await replica.cli(['health'])).status).toBe(6);
    await postgres.start();
    await expect.poll(state).toEqual(['ok', 200]);
    expect([(await client.disableKey('k')).state, (await replica.cli(['health'])).status]).toEqual(['disabled', 0]);
  });

  it('lose no signature and no write to a rolling restart, a kill, a freeze and a database restart', {
    timeout: 240_000,
  }, async () => {
    const { env, token } = await postgres.store();
    const args = [...ARGS, '--max-connection-age', '3'];
    const replicas = await times(3, async () => serve({ args, env, listen: `127.0.0.1:${await freePort()}` }));
    const client = await clientOf({
      address: replicas.map(({ address }) => address),
      token,
      keepaliveMs: 4000,
      retryMs: 30_000,
    });
    const rsa = await client.importKey('k', known.pem);
    const signing = load(4, async () => expect(await client.RSA_sign(NID_sha256, digest, rsa)).toEqual(expected));
    const written = [];
    let next = 0;
    const writing = load(
      1,
      async (name = `w-${next++}`) => {
        await new Promise((resolve) => setTimeout(resolve, 100));
        await client.importKey(name, known.publicPem);
        written.push(name);
      },
      900,
    );
    const goesOn = async (count = signing.state.done + 50) =>
      expect.poll(() => signing.state.done, { timeout: 90_000 }).toBeGreaterThan(count);
    const restart = async (i, signal) => {
      await replicas[i].stop(signal);
      await goesOn();
      replicas[i] = await serve({ args, env, listen: replicas[i].address });
      await expect.poll(() => signatures(replicas[i])).toBeGreaterThan(0);
    };

    for (const i of [0, 1, 2]) await restart(i, 'SIGTERM');
    await restart(0, 'SIGKILL');
    replicas[1].child.kill('SIGSTOP');
    await goesOn(signing.state.done + 600);
    replicas[1].child.kill('SIGCONT');
    await postgres.stop();
    await postgres.start();
    await goesOn();

    expect((await signing.stop()).failures).toEqual([]);
    await writing.stop();
    expect(written.length).toBeGreaterThan(10);
    expect((await client.listKeys({ pageSize: 1000 })).keys.map(({ name }) => name)).toEqual(
      expect.arrayContaining(written),
    );
    expect((await client.verifyAudit()).intact).toBe(true);
  });
});
