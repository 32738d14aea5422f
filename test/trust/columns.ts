// Edits each column of each table in turn, as someone who can write to the database might.

import { verify } from 'node:crypto';
import { join } from 'node:path';
import { NID_sha256 } from 'rsad/client';
import { expect, it } from 'vitest';
import { DIGEST, fill, outcome, sign } from '../compatibility/contents.js';
import { startIssuer } from '../identity/issuer.js';
import { DATABASES, newDatabase } from '../support/database.js';
import { describeWith, ROOT } from '../support/requires.js';
import { serve } from '../support/server.js';
import { SOFTHSM, softToken } from '../support/softhsm.js';

function altered(value) {
  if (value instanceof Uint8Array) return Buffer.from(value).map((byte, i) => (i === 20 ? byte ^ 1 : byte));
  if (/^\d+$/.test(String(value))) return Number(value) + 1000;
  return value === null ? null : `x${value}`;
}

/** Each edit gives the new rows of the table. */
function editsOf({ table, column, nullable }, rows) {
  const each = (valueAt) => rows.map((row, i) => ({ ...row, [column]: valueAt(i) }));
  // Every row of this table means something else.
  if (table === 'meta' && column === 'value') {
    return rows.map(({ name }, at) => [
      `of "${name}" changed`,
      each((i) => (i === at ? altered(rows[i].value) : rows[i].value)),
    ]);
  }
  const isKeyPart = table === 'key_versions' && ['key_id', 'version'].includes(column);
  const canSwap = !isKeyPart && new Set(rows.map((row) => String(row[column]))).size > 1;
  const edits = [
    canSwap
      ? ['swapped', each((i) => rows[(i + 1) % rows.length][column])]
      : ['changed', each((i) => altered(rows[i][column]))],
  ];
  return nullable ? [...edits, ['erased', each(() => null)]] : edits;
}

function replaceAll(db, tables) {
  const insert = (table, row) => [
    `insert into ${table} (${Object.keys(row)}) values (${Object.keys(row).map((_, i) => `$${i + 1}`)})`,
    ...Object.values(row),
  ];
  return db.run(
    ...Object.entries(tables).flatMap(([table, rows]) => [
      [`delete from ${table}`],
      ...rows.map((row) => insert(table, row)),
    ]),
  );
}

/** What callers can do, as 'ok' or an error's code. */
async function abilities(server, contents, publicKeys) {
  const as = async (token, call) =>
    outcome(server.connect({ token, retryMs: 0 }).then((client) => call(client).finally(() => client.close())));
  const signsAsItself = (name) => async (client) => {
    if (!verify('sha256', Buffer.from('m'), publicKeys[name], await sign(client, name))) throw { code: 'ANOTHER KEY' };
  };
  const calls = {
    rotated: as(undefined, signsAsItself('rotated')),
    inHsm: as(undefined, signsAsItself('in-hsm')),
    disabled: as(undefined, (client) => sign(client, 'disabled')),
    deleted: as(undefined, (client) => sign(client, 'deleted')),
    expired: as(undefined, (client) => sign(client, 'expired')),
    export: as(undefined, (client) => client.exportKey('rotated')),
    retired: as(undefined, async (client) =>
      client.RSA_verify(NID_sha256, DIGEST, Buffer.alloc(256), await client.openKey('rotated', { version: 2 })),
    ),
    granted: as(contents.token, signsAsItself('rotated')),
    notGranted: as(contents.token, (client) => sign(client, 'imported')),
    revoked: as(contents.revoked, (client) => client.whoAmI()),
    wrongAlgorithm: as(undefined, (client) => sign(client, 'limited')),
    chain: as(undefined, async (client) => {
      if ((await client.getCertificateChain('limited')) !== contents.chain) throw { code: 'ANOTHER CHAIN' };
    }),
    workload: as(contents.jwts[0], (client) => client.whoAmI()),
    otherIssuer: as(contents.jwts[1], (client) => client.whoAmI()),
  };
  return Object.fromEntries(await Promise.all(Object.entries(calls).map(async ([name, call]) => [name, await call])));
}

export function editEveryColumn(dialect: string) {
  const { needs } = DATABASES.find((database) => database.dialect === dialect);
  describeWith(`an edited ${dialect} store`, [...SOFTHSM, ...needs], () => {
    it('has no effect or raises the alarm, and destroys no key, skips no rule and gives no right', async () => {
      const [db, hsm] = [await newDatabase(dialect), softToken()];
      const args = [...hsm.args, '--plugin', join(ROOT, 'examples/expiring.js'), '--workers', '1'];
      const options = { dataDir: db.dataDir, args: [...args, '--scratch-lease', '1h'], env: { ...db.env, ...hsm.env } };
      const first = await serve(options);
      const admin = await first.connect();
      const contents = await fill(admin);
      await admin.createKey('also-in-hsm', { engine: 'pkcs11' });
      await admin.createKey('limited', { algorithms: ['PS256'] });
      for (const [name, alg] of [
        ['limited', 'PS256'],
        ['imported', 'RS256'],
      ])
        await admin.setCertificateChain(name, await admin.selfSign(name, { subject: `/CN=${name}`, alg }));
      contents.chain = await admin.getCertificateChain('limited');
      const issuer = await startIssuer();
      for (const name of ['ci', 'other']) await admin.createIssuer(name, { ...issuer.options, audience: name });
      await admin.allowWorkload('job', { issuer: 'ci', claims: { sub: 'job' } });
      contents.jwts = [await issuer.mint({ aud: 'ci' }), await issuer.mint({ aud: 'other' })];
      const signer = await first.connect({ token: contents.token });
      await Promise.all([admin.RSA_new(), signer.RSA_new(), signer.RSA_get_ex_new_index('theirs')]);
      const publicKeys = { rotated: (await admin.getPublicKey('rotated')).data, 'in-hsm': contents.hsmPem };
      const usual = await abilities(first, contents, publicKeys);
      expect(Object.keys(usual).filter((name) => usual[name] === 'ok')).toEqual([
        'rotated',
        'inHsm',
        'granted',
        'chain',
        'workload',
      ]);
      // Its destruction is overdue at every later start, which shows that the scheduler has run.
      await admin.createKey('doomed');
      await admin.deleteKey('doomed', { waitSeconds: 2 });
      await first.stop('SIGKILL');

      const columns = await db.columns();
      const tables = {};
      for (const { table } of columns) tables[table] ??= await db.run([`select * from ${table}`]);
      const keyCount = async () => (await db.run(['select id from keys'])).length;
      let [edits, starts] = [0, 0];
      for (const column of columns.filter(({ table }) => tables[table].length > 0)) {
        for (const [how, rows] of editsOf(column, tables[column.table])) {
          const label = `${column.table}.${column.column} ${how}`;
          edits++;
          await replaceAll(db, { ...tables, [column.table]: rows });
          const server = await serve(options).catch((error) => error);
          if (server instanceof Error) {
            expect(server.message, label).toMatch(
              /damaged|was changed|master key|newer rsad|not an rsad|another store/,
            );
            expect(await keyCount(), label).toBe(tables.keys.length);
            continue;
          }
          starts++;
          const alarmed = async () => (await server.metric('rsad_store_damage_total')) > 0;
          await expect
            .poll(async () => (await keyCount()) < tables.keys.length || (await alarmed()), { message: label })
            .toBe(true);
          const now = await abilities(server, contents, publicKeys);
          const differences = Object.keys(now).filter((name) => now[name] !== usual[name]);
          for (const name of differences) expect(now[name], `${label}: ${name}`).toMatch(/^RSAD_R_/);
          if (differences.length > 0) await expect.poll(alarmed, { message: label }).toBe(true);
          await server.stop('SIGKILL');
          expect(await keyCount(), label).toBeGreaterThanOrEqual(tables.keys.length - 1);
          expect(hsm.count(), label).toBe(2);
        }
      }
      expect(edits).toBeGreaterThanOrEqual(38);
      expect(starts).toBeGreaterThanOrEqual(25);
    }, 600_000);
  });
}
