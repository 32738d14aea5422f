// Backup, restore, master key rotation, and a lost admin token.
import { randomBytes } from 'node:crypto';
import { copyFileSync, cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { NID_sha256 } from 'rsad/client';
import { beforeAll, expect, it, vi } from 'vitest';
import { codeOf, contentsOf, nodeKey, sha256, tempDir, tempFile } from '../support/files.js';
import { load } from '../support/keys.js';
import { ROOT } from '../support/requires.js';
import { rsad, serve, type TestServer } from '../support/server.js';

const known = nodeKey();
const digest = sha256('m');
const backup = join(tempDir(), 'rsad.backup');
let source: TestServer;
let facts;

const signatureFrom = async (client) => client.RSA_sign(NID_sha256, digest, await client.openKey('kept'));
const inDir = (dataDir, ...args) => rsad([...args, '--data-dir', dataDir]);

function withMasterKey() {
  const directory = tempDir();
  copyFileSync(join(source.dataDir, 'master.key'), join(directory, 'master.key'));
  return directory;
}

function cloned() {
  const directory = tempDir();
  cpSync(source.dataDir, directory, { recursive: true });
  return directory;
}

beforeAll(async () => {
  source = await serve();
  const client = await source.connect();
  const rsa = await client.importKey('kept', known.pem, { labels: { team: 'a' } });
  await client.rotateKey('kept');
  const index = await client.RSA_get_ex_new_index('note');
  await client.RSA_set_ex_data(rsa, index, Buffer.from('noted'));
  const { token } = await client.createToken('signer', { allow: ['sign:kept'] });
  let next = 0;
  const writing = load(2, () => client.importKey(`busy-${next++}`, known.publicPem), 2000);
  await vi.waitUntil(() => writing.state.done > 220, 60_000);
  const before = writing.state.done;
  expect((await source.cli(['backup', backup])).status).toBe(0);
  await writing.stop();
  await client.disableKey('busy-0');
  facts = {
    token,
    index,
    before,
    key: await client.getKey('kept'),
    signature: await signatureFrom(client),
    head: (await client.verifyAudit()).head,
  };
  expect((await source.cli(['backup', backup])).status).toBe(4);
  await source.stop();
});

it('restores a backup that was taken during writes', async () => {
  const dataDir = withMasterKey();
  expect((await inDir(dataDir, 'restore', backup)).status).toBe(0);
  const server = await serve({ dataDir });
  expect(await signatureFrom(await server.connect({ token: facts.token }))).toEqual(facts.signature);
  const admin = await server.connect({ token: source.token() });
  expect(await admin.getKey('kept')).toEqual(facts.key);
  expect(await admin.RSA_get_ex_new_index('note')).toBe(facts.index);
  expect(await admin.RSA_get_ex_data(await admin.openKey('kept'), facts.index)).toEqual(Buffer.from('noted'));
  expect((await admin.listKeys({ pageSize: 1000 })).keys.length).toBeGreaterThan(facts.before);
  expect((await admin.verifyAudit()).intact).toBe(true);
  expect((await admin.verifyAudit({ earlierHead: facts.head })).problem).toContain('rolled back');
});

it.each([
  ['a changed byte', (bytes) => bytes.map((byte, i) => (i === bytes.length >> 1 ? byte ^ 1 : byte)), /is damaged/],
  [
    'a changed date',
    (bytes) => Buffer.from(bytes.toString('latin1').replace('"createdAt":"2', '"createdAt":"1'), 'latin1'),
    /is damaged/,
  ],
  ['no end', (bytes) => bytes.subarray(0, -52), /cut short/],
  ['more after its end', (bytes) => Buffer.concat([bytes, Buffer.of(0)]), /other data follows/],
  [
    'a newer format',
    (bytes) => Buffer.from(bytes.toString('latin1').replace('"rsadBackup":2', '"rsadBackup":3'), 'latin1'),
    /from a newer rsad/,
  ],
  ['nothing in it', () => '', /not an rsad backup/],
])('refuses a backup with %s, and leaves nothing', async (_what, spoil, words) => {
  const dataDir = withMasterKey();
  expect(await inDir(dataDir, 'restore', tempFile('spoiled', spoil(readFileSync(backup))))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(words),
  });
  expect(Object.keys(contentsOf(dataDir))).toEqual(['master.key']);
});

it('refuses to restore over a store, or with another master key', async () => {
  const before = contentsOf(source.dataDir);
  expect((await inDir(source.dataDir, 'restore', backup)).stderr).toContain('already a store');
  expect(contentsOf(source.dataDir)).toEqual(before);
  const other = tempFile('other.key', randomBytes(32));
  expect((await inDir(tempDir(), 'restore', backup, '--master-key-file', other)).stderr).toContain(
    'is the wrong one for the backup',
  );
});

it('replaces a lost admin token for whoever has the master key', async () => {
  const dataDir = cloned();
  rmSync(join(dataDir, 'admin.token'));
  expect(
    (await inDir(dataDir, 'token', 'reset-admin', '--master-key-file', tempFile('other.key', randomBytes(32)))).status,
  ).toBe(2);
  expect((await inDir(dataDir, 'token', 'reset-admin')).status).toBe(0);
  const server = await serve({ dataDir });
  expect(await codeOf(server.connect({ token: source.token() }))).toBe('RSAD_R_UNAUTHENTICATED');
  expect(await signatureFrom(await server.connect())).toEqual(facts.signature);
});

it('rotates the master key, surviving kill -9 before each step', { timeout: 300_000 }, async () => {
  const old = readFileSync(join(source.dataDir, 'master.key'));
  const outcomes = [];
  for (let step = 1; step < 20; step++) {
    const dataDir = cloned();
    const env = { NODE_OPTIONS: `--require ${join(ROOT, 'test/support/crash-at.cjs')}`, CRASH_AT: String(step) };
    const { status, stdout } = await rsad(['master-key', 'rotate', '--json', '--data-dir', dataDir], { env });
    const server = await serve({ dataDir, args: ['--workers', '1'] });
    expect(await signatureFrom(await server.connect())).toEqual(facts.signature);
    await server.stop();
    outcomes.push(readFileSync(join(dataDir, 'master.key')).equals(old) ? 'old' : 'new');
    if (status !== 0) continue;
    const { previous } = JSON.parse(stdout);
    expect(readFileSync(previous)).toEqual(old);
    expect((await inDir(dataDir, 'serve', '--listen', '127.0.0.1:0', '--master-key-file', previous)).stderr).toContain(
      'wrong one',
    );
    break;
  }
  expect(outcomes.join()).toMatch(/^(old,){4,}(new,){2,}new$/);
});

it('moves to a master key that the operator provides', async () => {
  const [dataDir, provided] = [cloned(), tempFile('new.key', randomBytes(32).toString('base64'))];
  expect((await inDir(dataDir, 'master-key', 'rotate', '--new-key-file', provided)).status).toBe(0);
  expect(
    await signatureFrom(await (await serve({ dataDir, args: ['--master-key-file', provided] })).connect()),
  ).toEqual(facts.signature);
});
