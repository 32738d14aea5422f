// A rotation among replicas that share a PostgreSQL store.

import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { NID_sha256 } from 'rsad/client';
import { expect, it } from 'vitest';
import { DIGEST, outcome, sign } from '../compatibility/contents.js';
import { buildReleased, HISTORY } from '../compatibility/released.js';
import { relay } from '../outages/support.js';
import { newDatabase } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { POSTGRES } from '../support/postgres.js';
import { describeWith } from '../support/requires.js';
import { clientOf, rsad, serve } from '../support/server.js';
import { columnsUnder, dataKeyOf, newMasterKey } from './support.js';

const replica = (db, env = {}) => serve({ env: { ...db.env, ...env }, args: ['--workers', '1'] });

describeWith('replicas', [POSTGRES], () => {
  it('go on signing and writing through two requests at once, and a frozen one catches up', async () => {
    const db = await newDatabase('PostgreSQL');
    const servers = [await replica(db), ...(await Promise.all([replica(db), replica(db)]))];
    const [first, second, frozen] = await Promise.all(servers.map((server) => server.connect({ retryMs: 0 })));
    await first.createKey('k');
    for (let i = 0; i < 40; i++) await first.createToken(`filler-${i}`);
    await sign(frozen, 'k');
    const oldKey = await dataKeyOf(db, db.masterKey);
    servers[2].child.kill('SIGSTOP');

    let rotating = true;
    const tokens = [];
    const keepBusy = async (client, index) => {
      for (let i = 0; rotating && i < 10_000; i++) {
        await client.RSA_sign(NID_sha256, DIGEST, await client.openKey('k'));
        tokens.push((await client.createToken(`made-${index}-${i}`)).token);
        await client.listTokens();
      }
    };
    const busy = Promise.all([first, second].map(keepBusy));
    const states = await Promise.all([first, second].map((client) => client.rotateDataKey({ keepMasterKey: true })));
    rotating = false;
    await busy;
    expect(states).toMatchObject([{ rotating: false }, { rotating: false }]);
    await first.disableKey('k');

    servers[2].child.kill('SIGCONT');
    await expect.poll(() => outcome(sign(frozen, 'k'))).toBe('RSAD_R_KEY_DISABLED');
    await frozen.createToken('after');
    for (const token of [tokens[0], tokens.at(-1)]) await servers[2].connect({ token });
    expect(await columnsUnder(db, oldKey)).toEqual([]);
    expect(await frozen.verifyAudit()).toMatchObject({ intact: true });
    for (const server of servers) expect(await server.metric('rsad_store_damage_total')).toBe(0);
  }, 120_000);

  it('get the new data key after being cut off from the database for the whole rotation', async () => {
    const db = await newDatabase('PostgreSQL');
    const url = new URL(db.env.RSAD_STORE);
    const route = await relay({ port: Number(url.port) });
    const cutOff = await replica(db, { RSAD_STORE: route.through(db.env.RSAD_STORE) });
    const client = await cutOff.connect({ retryMs: 0 });
    const key = await client.createKey('k');
    const signs = () => outcome(client.RSA_sign(NID_sha256, DIGEST, key));
    expect(await signs()).toBe('ok');
    const deadEnd = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(deadEnd.unref(), 'listening');
    route.target = deadEnd.address().port;
    await db.run([
      'select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()',
    ]);
    await expect.poll(cutOff.output).toContain('cannot reach the database');

    const admin = await (await replica(db)).connect();
    await admin.rotateDataKey({ keepMasterKey: true });
    await admin.disableKey('k');
    route.target = Number(url.port);
    await expect.poll(signs).toBe('RSAD_R_KEY_DISABLED');
    expect(await client.getDataKey()).toMatchObject({ generation: 2, rotating: false });
    expect(await cutOff.metric('rsad_store_damage_total')).toBe(0);
  });

  it('refuse every call while they lack the new master key, and come back once their file has it', async () => {
    const db = await newDatabase('PostgreSQL');
    const staleFile = tempFile('key', readFileSync(db.masterKey));
    const stale = await replica(db, { RSAD_MASTER_KEY_FILE: staleFile });
    const client = await stale.connect({ retryMs: 0 });
    await client.createKey('k');
    const file = newMasterKey();
    await rsad(['master-key', 'rotate', '--new-key-file', file], { env: db.env });
    await client.createToken('still-works');
    expect(await client.getDataKey()).toMatchObject({ rotationDue: true });
    await expect(client.rotateDataKey({ keepMasterKey: true })).rejects.toThrow('present master key');

    const admin = await (await replica(db, { RSAD_MASTER_KEY_FILE: file })).connect();
    await admin.rotateDataKey();
    expect(await outcome(client.createToken('refused'))).toBe('RSAD_R_UNAVAILABLE');
    await expect.poll(() => outcome(sign(client, 'k'))).toBe('RSAD_R_UNAVAILABLE');
    await expect.poll(() => stale.metric('rsad_store_replaced')).toBe(1);
    copyFileSync(file, staleFile);
    await expect.poll(() => outcome(sign(client, 'k'))).toBe('ok');
    expect(await stale.metric('rsad_store_damage_total')).toBe(0);
  });
});

describeWith('a replica of format 1', [POSTGRES, HISTORY], () => {
  it('stops serving, even from its caches', async () => {
    const [db, released] = await Promise.all([newDatabase('PostgreSQL'), buildReleased()]);
    const old = await released.serve({ dataDir: db.dataDir, args: [], env: db.env });
    const client = await clientOf({ address: old.address, token: db.token, retryMs: 0 });
    const key = await client.createKey('k');
    const signs = () => outcome(client.RSA_sign(NID_sha256, DIGEST, key));
    const { head } = await client.verifyAudit();
    const admin = await (await replica(db)).connect();
    expect(await signs()).toBe('ok');
    await admin.rotateDataKey({ keepMasterKey: true });
    await expect.poll(signs).toBe('RSAD_R_STORE_DAMAGED');
    await sign(admin, 'k');
    expect(await admin.verifyAudit({ earlierHead: head })).toMatchObject({ intact: true });
  });
});
