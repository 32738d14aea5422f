import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { outcome, sign } from '../compatibility/contents.js';
import { DATABASES, newDatabase } from '../support/database.js';
import { describeWith } from '../support/requires.js';
import { rsad, serve } from '../support/server.js';
import { SOFTHSM, softToken } from '../support/softhsm.js';
import { allValues, backUp, columnsOf, columnsUnder, dataKeyOf, fullStore, opensUnder } from './support.js';

const SEALED = [
  'audit_events.sealed',
  'device_objects.record',
  'issuers.record',
  'key_versions.chain',
  'key_versions.info',
  'key_versions.secret',
  'keys.record',
  'meta.value',
  'principals.record',
];
/** The keyed hashes that docs/security.md says outlive a rotation. */
const LASTING = ['audit_events.mac', 'key_versions.request_id', 'principals.credential'];
const CRASH = `--import ${join(import.meta.dirname, 'crash.mjs')}`;

for (const { dialect, needs } of DATABASES) {
  describeWith(`a rotation on ${dialect}`, [...SOFTHSM, ...needs], () => {
    it('leaves nothing under the old data key, and everything working', async () => {
      const store = await fullStore(dialect);
      const { db } = store;
      const wrappingKey = await store.admin.getWrappingKey();
      for (let i = 0; i < 40; i++) await store.admin.RSA_new();
      const earlier = await backUp(store.admin);
      const { nextPageToken } = await store.admin.listKeys({ pageSize: 1 });
      expect(await outcome(store.admin.rotateDataKey())).toBe('RSAD_R_CHANGE_NOT_ALLOWED');
      await store.server.stop('SIGKILL');
      const oldKey = await dataKeyOf(db, db.masterKey);
      const before = await allValues(db);
      expect(await columnsUnder(db, oldKey)).toEqual(SEALED);

      const env = await store.rotateMasterKey();
      const server = await store.start(env);
      const cli = (...words) => server.cli(words, { env: { RSAD_TOKEN: db.token } });
      expect(await server.metric('rsad_data_key_rotation_due')).toBe(1);
      expect((await cli('data-key', 'show')).stdout).toContain('still open this store');
      expect(await cli('data-key', 'rotate')).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('data key 2'),
      });
      expect(await server.metric('rsad_data_key_rotation_due')).toBe(0);

      expect(await dataKeyOf(db, db.masterKey)).toBeUndefined();
      expect(await columnsUnder(db, oldKey)).toEqual([]);
      expect(await columnsUnder(db, await dataKeyOf(db, env.RSAD_MASTER_KEY_FILE))).toEqual(SEALED);
      const hashes = new Set(before.map(({ value }) => value).filter((value) => /[\da-f]{64}$/.test(value)));
      expect(columnsOf((await allValues(db)).filter(({ value }) => hashes.has(value)))).toEqual(LASTING);
      if (dialect === 'SQLite') {
        const old = before.filter((cell) => cell.value instanceof Uint8Array && opensUnder(oldKey, cell));
        const leftOver = () => {
          const files = readdirSync(db.dataDir).filter((name) => name.startsWith('rsad.db'));
          const bytes = Buffer.concat(files.map((name) => readFileSync(join(db.dataDir, name))));
          return columnsOf(old.filter(({ value }) => bytes.includes(value.subarray(1, 29))));
        };
        await expect.poll(leftOver).toEqual([]);
      }

      await store.expectWhole(server);
      const admin = await server.connect();
      expect((await admin.listKeys({ pageSize: 1, pageToken: nextPageToken })).keys).toHaveLength(1);
      expect(await db.run(["select name from meta where name = 'wrapping key'"])).toEqual([]);
      expect((await admin.getWrappingKey()).fingerprint).not.toBe(wrappingKey.fingerprint);
      expect((await admin.listAuditEvents()).events.map(({ action }) => action)).toEqual(
        expect.arrayContaining(['RotateDataKey', 'FinishDataKeyRotation']),
      );
      await store.expectWhole(await store.restored(earlier, db.masterKey));
      await store.expectWhole(await store.restored(await backUp(admin), env.RSAD_MASTER_KEY_FILE));
    }, 180_000);

    it('survives kill -9 in each of its steps, and so does a backup from the middle', async () => {
      const store = await fullStore(dialect);
      await store.server.stop('SIGKILL');
      const oldKey = await dataKeyOf(store.db, store.db.masterKey);
      const env = await store.rotateMasterKey();
      let [kills, midway] = [0, ''];
      for (let finished = false; !finished && kills < 30; ) {
        // The first dies as it begins. Each later one gets a step further.
        const server = await store.start({ ...env, NODE_OPTIONS: CRASH, CRASH_AT: kills === 0 ? 1 : 3 });
        const admin = await server.connect({ retryMs: 0 });
        const work = async () => {
          expect(await admin.getDataKey()).toMatchObject({ rotating: kills > 1, damagedRows: 0 });
          await sign(admin, 'rotated');
          if (kills === 5) midway = await backUp(admin);
          await admin.rotateDataKey();
        };
        const how = await work().then(
          () => 'ok',
          (error) => error.code ?? error.message,
        );
        expect(how).toMatch(/^(ok|RSAD_R_UNAVAILABLE)$/);
        expect(server.output()).not.toContain('damage');
        finished = how === 'ok';
        if (!finished) kills++;
        await server.stop('SIGKILL');
      }
      expect(kills).toBeGreaterThanOrEqual(9);
      await store.expectWhole(await store.start(env));
      expect(await columnsUnder(store.db, oldKey)).toEqual([]);

      const copy = await store.restored(midway, env.RSAD_MASTER_KEY_FILE);
      const admin = await copy.connect();
      await expect.poll(() => admin.getDataKey()).toMatchObject({ generation: 2, rotating: false });
      await store.expectWhole(copy);
    }, 180_000);

    it('stops at a damaged row, which can then be mended, and never makes one sound', async () => {
      const db = await newDatabase(dialect);
      const server = await serve(db);
      const admin = await server.connect();
      const { token } = await admin.createToken('service');
      const rename = (from, to) => db.run(['update principals set name = $1 where name = $2', to, from]);
      await rename('service', 'edited');
      expect(await outcome(admin.rotateDataKey({ keepMasterKey: true }))).toBe('RSAD_R_STORE_DAMAGED');
      expect(await admin.getDataKey()).toMatchObject({ rotating: true, damagedRows: 1 });
      expect(await server.metric('rsad_data_key_rotating')).toBe(1);
      expect((await rsad(['doctor', '--data-dir', db.dataDir], { env: db.env })).stdout).toContain('unfinished');
      await rename('edited', 'service');
      expect(await admin.rotateDataKey()).toMatchObject({ generation: 2, rotating: false });

      await rename('service', 'edited');
      const [{ record }] = await db.run(["select record from principals where name = 'edited'"]);
      expect(await admin.rotateDataKey({ keepMasterKey: true, despiteDamage: true })).toMatchObject({
        rotating: false,
      });
      expect(await db.run(["select record from principals where name = 'edited'"])).toEqual([{ record }]);
      await rename('edited', 'service');
      // It is now a row under an old data key, as a forger would write.
      expect(await outcome(server.connect({ token }))).toBe('RSAD_R_STORE_DAMAGED');
    });
  });
}

describeWith('with the master key in an HSM', SOFTHSM, () => {
  it('rotates, and still knows the keys that the store left there', async () => {
    const hsm = softToken();
    const options = (label) => ({ args: [...hsm.args, '--pkcs11-master-key', label], env: hsm.env });
    const first = await serve(options('old'));
    const { dataDir } = first;
    const before = await first.connect();
    const backup = await backUp(before);
    await before.createKey('lost', { engine: 'pkcs11' });
    await first.stop();

    const copy = join(dataDir, 'copy');
    const offline = (...words) => rsad([...words, '--data-dir', copy, ...options('old').args], { env: hsm.env });
    await offline('restore', backup);
    await offline('master-key', 'rotate', '--new-pkcs11-key', 'new');
    const rotating = await serve({ dataDir: copy, ...options('new') });
    const token = first.token();
    expect(await (await rotating.connect({ token })).rotateDataKey()).toMatchObject({
      generation: 2,
      rotationDue: false,
    });
    await rotating.stop();
    await expect(serve({ dataDir: copy, ...options('old') })).rejects.toThrow('wrong one');
    const admin = await (await serve({ dataDir: copy, ...options('new') })).connect({ token });
    expect(await admin.findOrphans('pkcs11', { minAgeSeconds: 0 })).toHaveLength(1);
  });
});
