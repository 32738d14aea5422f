// The two promises: what the released main stored opens whole, and programs that were written for it go on working.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { DATABASES, newDatabase } from '../support/database.js';
import { tempDir } from '../support/files.js';
import { describeWith } from '../support/requires.js';
import { clientOf, rsad, serve } from '../support/server.js';
import { SOFTHSM, softToken } from '../support/softhsm.js';
import { expectWhole, fill, outcome, sign } from './contents.js';
import { buildReleased, HISTORY } from './released.js';

let building;
const oldClients = [];
afterAll(() => Promise.all(oldClients.map((client) => client.close())));

for (const { dialect, needs } of DATABASES) {
  describeWith(`the released main and ${dialect}`, [HISTORY, ...SOFTHSM, ...needs], () => {
    let released;
    beforeAll(async () => {
      building ??= buildReleased();
      released = await building;
    });

    const connectOld = async (address: string, token: string) => {
      oldClients.push(await released.client.connect({ address, token, retryMs: 0 }));
      return oldClients.at(-1);
    };
    const formatOf = async (db) => (await db.run(["select value from meta where name = 'format'"]))[0].value;

    /** A store that the released main has filled, with that server still running. */
    async function oldStore() {
      const [db, hsm] = [await newDatabase(dialect), softToken()];
      const args = [...hsm.args, '--plugin', released.plugin];
      const options = { dataDir: db.dataDir, args, env: { ...db.env, ...hsm.env } };
      const old = await released.serve(options);
      const client = await connectOld(old.address, db.token);
      return { db, hsm, options, old, client, contents: await fill(client) };
    }

    it('its store loses nothing to a kill -9 at any point of the migration, and then opens whole', async () => {
      const { db, hsm, options, old, contents } = await oldStore();
      await old.stop();
      const NODE_OPTIONS = `--import ${join(import.meta.dirname, 'crash-in-migration.mjs')}`;
      let crashes = 0;
      for (let at = 2; at < 200 && (await formatOf(db)) === '1'; at += 7) {
        const env = { ...options.env, NODE_OPTIONS, CRASH_AT: at };
        const server = await serve({ ...options, env }).catch((error) => {
          expect(error.message).not.toMatch(/rsad:|Error/);
          crashes++;
        });
        await server?.stop('SIGKILL');
        if (at !== 16) continue;
        const again = await released.serve(options);
        await expectWhole((token = db.token) => connectOld(again.address, token), contents);
        await again.stop();
      }
      expect(crashes).toBeGreaterThan(3);
      expect(await formatOf(db)).toBe('2');

      const server = await serve(options);
      await expectWhole((token) => server.connect({ token }), contents);
      expect(await server.metric('rsad_store_damage_total')).toBe(0);
      await (await server.connect()).deleteKey('in-hsm', { waitSeconds: 0 });
      await expect.poll(() => hsm.count()).toBe(0);
      await server.stop();
      await expect(released.serve(options)).rejects.toThrow(/format 2, from a newer rsad/);
    });

    it("its backup restores whole, and its client works with today's server", async () => {
      const { db, hsm, options, old, client, contents } = await oldStore();
      const file = join(tempDir(), 'backup');
      await client.backup((data) => appendFileSync(file, data));
      await old.stop();

      const next = await newDatabase(dialect, db.masterKey);
      const env = { ...next.env, ...hsm.env, RSAD_ADMIN_TOKEN_FILE: db.env.RSAD_ADMIN_TOKEN_FILE };
      expect(await rsad(['restore', file, '--data-dir', next.dataDir], { env })).toMatchObject({ status: 0 });
      const server = await serve({ ...options, dataDir: next.dataDir, env });
      await expectWhole((token) => server.connect({ token }), contents);
      expect(await server.metric('rsad_store_damage_total')).toBe(0);

      const fresh = await newDatabase(dialect);
      const today = await serve({ ...options, dataDir: fresh.dataDir, env: { ...fresh.env, ...softToken().env } });
      const connect = (token = fresh.token) => connectOld(today.address, token);
      const oldClient = await connect();
      await expectWhole(connect, await fill(oldClient));
      expect((await oldClient.signJwt('rotated', { sub: 'a' })).split('.')).toHaveLength(3);
      const scratch = await oldClient.RSA_new();
      await oldClient.RSA_generate_key_ex(scratch, 2048, null, null);
      expect(await oldClient.RSA_size(scratch)).toBe(256);
    });

    it("today's client lets it drop no new rule", async () => {
      const db = await newDatabase(dialect);
      const old = await released.serve({ dataDir: db.dataDir, args: [], env: db.env });
      const client = await clientOf({ address: old.address, token: db.token });
      await client.createKey('plain');
      const calls = [
        client.createKey('limited', { algorithms: ['PS256'] }),
        client.updateKey('plain', { olderVersionsSign: true, jwks: true }),
        client.rotateKey('plain', { bits: 3072 }),
        client.rotateKey('plain', { untilCertified: true }),
        client.createCsr('plain', { subject: '/CN=a', alg: 'PS256' }),
        client.getWrappingKey(),
      ];
      expect(await Promise.all(calls.map(outcome))).toEqual(calls.map(() => 'RSAD_R_UNIMPLEMENTED'));
      expect((await client.listKeys()).keys).toMatchObject([{ name: 'plain', latestVersion: 1, jwks: false }]);
    });

    if (dialect !== 'PostgreSQL') return;
    it('a replica of it that runs through the migration obeys every change, and can damage nothing', async () => {
      const { db, options, old, client, contents } = await oldStore();
      const signer = await connectOld(old.address, contents.token);
      await sign(signer, 'rotated');
      const server = await serve({ ...options, dataDir: tempDir() });

      expect(await outcome(sign(client, 'in-hsm'))).toBe('ok');
      const writes = [
        () => client.createKey('late'),
        () => client.enableKey('disabled'),
        () => client.rotateKey('rotated'),
        () => client.deleteKey('in-hsm', { waitSeconds: 0 }),
        () => client.createToken('late', { allow: ['admin'] }),
        () => client.RSA_get_ex_new_index('late'),
      ];
      for (const write of writes) expect(await outcome(write())).not.toBe('ok');
      await expectWhole((token = db.token) => server.connect({ token }), contents);

      const admin = await server.connect();
      await admin.updateKey('in-hsm', { algorithms: ['PS256'] });
      await expect.poll(() => outcome(sign(client, 'in-hsm'))).toBe('RSAD_R_STORE_DAMAGED');
      await admin.disableKey('imported');
      await admin.revokeToken('signer');
      await expect.poll(() => outcome(sign(client, 'imported'))).toBe('RSAD_R_KEY_DISABLED');
      await expect.poll(() => outcome(sign(signer, 'rotated'))).toBe('RSAD_R_UNAUTHENTICATED');
      expect(await server.metric('rsad_store_damage_total')).toBe(0);
    });
  });
}
