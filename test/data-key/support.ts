// A store with something in every table, and what the holder of its old keys can make of it.

import { createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { openDataKey, readMasterKey } from '../../server/store/master-key.js';
import { Sealer } from '../../server/store/sealer.js';
import { expectWhole, fill } from '../compatibility/contents.js';
import { startIssuer, whoIs } from '../identity/issuer.js';
import { newDatabase } from '../support/database.js';
import { tempDir, tempFile } from '../support/files.js';
import { ROOT } from '../support/requires.js';
import { rsad, serve } from '../support/server.js';
import { softToken } from '../support/softhsm.js';

export const newMasterKey = () => tempFile('key', randomBytes(32).toString('base64'));

export async function dataKeyOf(db, masterKey: string) {
  const [{ value }] = await db.run(["select value from meta where name = 'data key'"]);
  return openDataKey(await readMasterKey(masterKey), value)?.keys.current;
}

/** Every value of every table. */
export async function allValues(db) {
  const values = [];
  for (const table of new Set((await db.columns()).map(({ table }) => table)))
    for (const row of await db.run([`select * from ${table}`]))
      for (const [column, value] of Object.entries(row)) values.push({ column: `${table}.${column}`, value, row });
  return values;
}

/** It skips GCM's authentication, so it need not know where a value belongs. */
export function opensUnder(dataKey: Buffer, { value, row }) {
  const sealed = value instanceof Uint8Array ? value : Buffer.from(String(value), 'base64');
  if (sealed.length <= 29 || sealed[0] !== 1) return false;
  // A few random bytes could pass for JSON. Only `meta` has such short values.
  if (sealed.length < 45) return new Sealer(dataKey, 'store').open(sealed, [row.name]) !== null;
  const key = Buffer.from(hkdfSync('sha256', dataKey, '', 'rsad store cipher', 32));
  const plain = createDecipheriv('aes-256-gcm', key, sealed.subarray(1, 13)).update(sealed.subarray(13, -16));
  try {
    JSON.parse(plain.toString());
    return true;
  } catch {
    return false;
  }
}

export const columnsOf = (values) => [...new Set(values.map(({ column }) => column))].sort();

export async function columnsUnder(db, dataKey: Buffer) {
  return columnsOf((await allValues(db)).filter((cell) => opensUnder(dataKey, cell)));
}

export async function backUp(client) {
  const [parts, path] = [[], join(tempDir(), 'backup')];
  await client.backup((data) => parts.push(data));
  writeFileSync(path, Buffer.concat(parts));
  return path;
}

export async function fullStore(dialect: string) {
  const [db, hsm, issuer] = [await newDatabase(dialect), softToken(), await startIssuer()];
  const args = [...hsm.args, '--plugin', join(ROOT, 'examples/expiring.js'), '--workers', '1', '--scratch-lease', '1h'];
  const start = (env = {}, dataDir = db.dataDir) => serve({ dataDir, args, env: { ...db.env, ...hsm.env, ...env } });
  const server = await start();
  const admin = await server.connect();
  await admin.createKey('limited', { algorithms: ['PS256'], requestId: 'once' });
  const certificate = await admin.selfSign('limited', { subject: '/CN=limited' });
  await admin.setCertificateChain('limited', certificate);
  await admin.createIssuer('ci', issuer.options);
  await admin.allowWorkload('job', { issuer: 'ci', claims: { sub: 'job' } });
  const contents = await fill(admin);
  await admin.RSA_new();
  return {
    ...{ db, hsm, args, start, server, admin },
    /** Moves to a new master key, and returns what a server needs to use it. */
    async rotateMasterKey() {
      const file = newMasterKey();
      const done = await rsad(['master-key', 'rotate', '--data-dir', db.dataDir, '--new-key-file', file], {
        env: db.env,
      });
      expect(done).toMatchObject({ status: 0, stdout: expect.stringContaining('rsad data-key rotate') });
      return { RSAD_MASTER_KEY_FILE: file };
    },
    async expectWhole(server) {
      await expectWhole((token) => server.connect({ token }), contents);
      const client = await server.connect();
      expect(await client.getCertificateChain('limited')).toBe(certificate);
      await client.createKey('limited', { algorithms: ['PS256'], requestId: 'once' });
      expect(await whoIs(server, await issuer.mint())).toBe('job');
      expect(await server.metric('rsad_store_damage_total')).toBe(0);
    },
    /** A server on a SQLite store that is made from the backup. */
    async restored(backup: string, masterKey: string) {
      const copy = await newDatabase('SQLite', masterKey);
      const env = { ...copy.env, RSAD_ADMIN_TOKEN_FILE: db.env.RSAD_ADMIN_TOKEN_FILE };
      expect(await rsad(['restore', backup, '--data-dir', copy.dataDir], { env })).toMatchObject({ status: 0 });
      return serve({ dataDir: copy.dataDir, args, env: { ...env, ...hsm.env } });
    },
  };
}
