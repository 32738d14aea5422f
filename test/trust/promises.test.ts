// Secrets go when their key does, and what a reply or a doc promises holds.
import { verify } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { NID_sha256 } from 'rsad/client';
import { beforeAll, expect, it, vi } from 'vitest';
import { atTime } from '../../server/util/at-time.js';
import { newDatabase } from '../support/database.js';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { times } from '../support/keys.js';
import { describeWith } from '../support/requires.js';
import { serve } from '../support/server.js';
import { SOFTHSM, softToken } from '../support/softhsm.js';

async function start(args = [], env = {}) {
  const db = await newDatabase('SQLite');
  const options = { dataDir: db.dataDir, args: ['--min-generate-bits', '1024', ...args], env: { ...db.env, ...env } };
  const server = await serve(options);
  const files = ['rsad.db', 'rsad.db-wal'].map((name) => join(db.dataDir, name));
  return {
    ...{ db, options, server, admin: await server.connect() },
    onDisk: (bytes) => files.some((file) => existsSync(file) && readFileSync(file).includes(bytes)),
    async sealedSecret(name: string) {
      const query = 'select secret from key_versions join keys on id = key_id where name = $1';
      return Buffer.from((await db.run([query, name]))[0].secret).subarray(40, 80);
    },
  };
}

let site;
beforeAll(async () => {
  site = await start();
});

it('a destroyed key is gone from the file and its log', async () => {
  await site.admin.createKey('short-lived');
  const secret = await site.sealedSecret('short-lived');
  expect(site.onDisk(secret)).toBe(true);
  await site.admin.deleteKey('short-lived', { waitSeconds: 0 });
  await expect.poll(() => site.onDisk(secret)).toBe(false);
});

describeWith('with an HSM', SOFTHSM, () => {
  it('a key that moved in is gone from the file, and its destruction there is an event', async () => {
    const hsm = softToken();
    const { admin, onDisk, sealedSecret } = await start(hsm.args, hsm.env);
    const rsa = await admin.createKey('moved');
    const secret = await sealedSecret('moved');
    await admin.setEngine(rsa, 'pkcs11');
    await expect.poll(() => onDisk(secret)).toBe(false);
    await admin.deleteKey('moved', { waitSeconds: 0 });
    await expect.poll(async () => (await admin.listAuditEvents()).events.at(-1).action).toBe('DestroyDeviceKey');
    expect(hsm.count()).toBe(0);
  });
});

it('grants and labels are not in the database in plain text', async () => {
  await site.admin.createToken('svc', { allow: ['sign:hidden-pattern'] });
  await site.admin.createKey('labelled');
  await site.admin.updateKey('labelled', { labels: { team: 'hidden-label' } });
  expect(['hidden-pattern', 'hidden-label'].filter(site.onDisk)).toEqual([]);
  expect(JSON.stringify(await site.admin.listAuditEvents())).toMatch(/hidden-pattern.*hidden-label/);
});

it('once a rotation has returned, the old version signs nothing more', async () => {
  const { admin, server } = site;
  const { pem, publicKey } = nodeKey(3072);
  await admin.importKey('rotating', pem);
  let rotated = false;
  const late = [];
  // One connection carries both, so replies arrive in the order in which they were sent.
  const unary = await server.connect({ transport: 'unary' });
  const rsa = await unary.openKey('rotating');
  const signing = times(1000, async () => {
    const signature = await unary.RSA_sign(NID_sha256, sha256('m'), rsa);
    if (rotated) late.push(signature);
  });
  await unary.rotateKey(rsa.name);
  rotated = true;
  await signing;
  expect(late.filter((signature) => verify('sha256', Buffer.from('m'), publicKey, signature))).toEqual([]);
});

it("the stream has each event's head, which shows that the newest events were cut off", async () => {
  const { db, options, server, admin } = await start();
  await admin.createToken('first', { allow: [] });
  const [{ value }] = await db.run(["select value from meta where name = 'audit head'"]);
  const { events } = await admin.verifyAudit();
  await admin.createToken('hidden', { allow: ['admin'] });
  await server.stop();
  await db.run(
    ['delete from audit_events where sequence > $1', events],
    ["update meta set value = $1 where name = 'audit head'", value],
  );
  const lines = readFileSync(join(db.dataDir, 'audit.log'), 'utf8').trim().split('\n');
  const { head, sequence } = lines.map((line) => JSON.parse(line)).findLast(({ audit }) => audit === 'change');
  expect(sequence).toBe(events + 1);
  const client = await (await serve(options)).connect();
  expect(await client.verifyAudit({ earlierHead: head })).toMatchObject({ intact: false });
});

it('a store cannot be passed off as format 1, whose plain rows would be believed', async () => {
  const { db, options, server } = await start();
  await server.stop();
  await db.run(["update meta set value = '1' where name = 'format'"]);
  await expect(serve(options)).rejects.toThrow(/damaged/);
});

it('a disabled key is not checked', async () => {
  const rsa = await site.admin.createKey('off');
  await site.admin.disableKey('off');
  expect(await codeOf(site.admin.RSA_check_key(rsa))).toBe('RSAD_R_KEY_DISABLED');
});

it('a backup whose event cannot be written gives nothing away', async () => {
  const { db, admin } = await start();
  await db.run(["create trigger refuse before insert on audit_events begin select raise(abort, 'full'); end"]);
  const chunks = [];
  expect(await codeOf(admin.backup((chunk) => chunks.push(chunk)))).not.toBe('ok');
  expect(chunks).toEqual([]);
});

it("the timer that ends a stream with its credential reaches past setTimeout's 24 days", ({ onTestFinished }) => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [day, ended] = [86_400_000, vi.fn()];
  atTime(Date.now() + 90 * day, ended);
  vi.advanceTimersByTime(89 * day);
  expect(ended).not.toHaveBeenCalled();
  vi.advanceTimersByTime(2 * day);
  expect(ended).toHaveBeenCalledOnce();
});

it('the JWKS follows usages, and always has the primary version', async () => {
  const { admin, server } = site;
  const jwks = async (name) => (await (await fetch(`http://${server.http}/keys/${name}/jwks.json`)).json()).keys;
  await admin.createKey('decrypts', { jwks: true, usages: ['decrypt'] });
  expect(await jwks('decrypts')).toMatchObject([{ use: 'enc' }]);

  await admin.createKey('staged', { jwks: true, bits: 1024 });
  const [primary] = await jwks('staged');
  for (let i = 0; i < 101; i++) await admin.rotateKey('staged', { staged: true });
  expect(await jwks('staged')).toHaveLength(100);
  expect(await jwks('staged')).toContainEqual(primary);
});
