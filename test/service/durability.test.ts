// Crashes, a full disk, tampering, and what is left on disk.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { NID_sha256, RSA_PKCS1_OAEP_PADDING as OAEP } from 'rsad/client';
import { expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { load, PLUGIN } from '../support/keys.js';
import { rawClient } from '../support/raw.js';
import { describeWith, onPath } from '../support/requires.js';
import { serve } from '../support/server.js';

const known = nodeKey(1024);
const digest = sha256('m');

async function allKeys(client) {
  const keys = [];
  for (let page = { nextPageToken: undefined }; page.nextPageToken !== null; keys.push(...page.keys)) {
    page = await client.listKeys({ pageSize: 1000, pageToken: page.nextPageToken });
  }
  return new Map(keys.map((key) => [key.name, key]));
}

async function tampered(server, statements) {
  await server.stop();
  const db = new DatabaseSync(join(server.dataDir, 'rsad.db'));
  db.exec(statements);
  db.close();
  return serve({ dataDir: server.dataDir });
}

const ROUNDS = Number(process.env.TEST_KILL_ROUNDS ?? 4);
it(`loses no acknowledged change in ${ROUNDS} rounds of kill -9 during writes`, {
  timeout: ROUNDS * 30_000,
}, async () => {
  const acknowledged = new Map();
  const args = ['--min-generate-bits', '512', '--max-generate-bits', '512'];
  let server = await serve({ args });
  for (let round = 0, next = 0; round < ROUNDS; round++) {
    const client = await server.connect({ retryMs: 0 });
    const target = next + 6 + ((round * 7) % 10);
    const writing = load(
      4,
      async () => {
        const name = `key-${next++}`;
        await client.importKey(name, known.pem);
        acknowledged.set(name, { name });
        await client.updateKey(name, { labels: { name } });
        acknowledged.get(name).labels = { name };
        Object.assign(acknowledged.get(name), { fingerprint: (await client.rotateKey(name)).fingerprint, version: 2 });
        acknowledged.get(name).state = (await client.disableKey(name)).state;
      },
      100,
    );
    await expect.poll(() => next, { interval: 3 }).toBeGreaterThan(target);
    const stopped = writing.stop();
    await server.stop('SIGKILL');
    await stopped;
    await client.close();

    server = await serve({ dataDir: server.dataDir, args });
    const checker = await server.connect();
    const found = await allKeys(checker);
    for (const [name, facts] of acknowledged) expect(found.get(name)).toMatchObject(facts);
    expect((await checker.verifyAudit()).intact).toBe(true);
    await checker.close();
  }
  expect(acknowledged.size).toBeGreaterThan(ROUNDS * 2);
});

describeWith('a full disk', [onPath('prlimit', 'util-linux')], () => {
  it('gives an error, goes on signing, and leaves the store whole', async () => {
    const full = await serve({ through: ['prlimit', '--fsize=400000'] });
    const client = await full.connect({ retryMs: 0 });
    const rsa = await client.importKey('first', known.pem);
    let stored = 1;
    let failure;
    while (!failure && stored < 200)
      await client.importKey(`key-${stored}`, known.pem).then(
        () => stored++,
        (error) => (failure = error),
      );
    expect(failure).toMatchObject({ code: 'RSAD_R_STORE_FAILED', message: expect.stringMatching(/disk/) });
    expect(await client.RSA_sign(NID_sha256, digest, rsa)).toHaveLength(128);
    await full.stop('SIGKILL');

    const after = await (await serve({ dataDir: full.dataDir })).connect();
    expect((await allKeys(after)).size).toBe(stored);
    expect(await after.verifyAudit()).toMatchObject({ intact: true, events: stored + 1 });
  });
});

it('binds sealed material to its key and version, and a record to its name', async () => {
  const server = await serve({ args: ['--min-generate-bits', '1024'] });
  const before = await server.connect();
  for (const name of ['a', 'b', 'c', 'd', 'untouched']) await before.createKey(name, { bits: 1024 });
  await before.rotateKey('c');
  const of = (name, version) => `key_id = (select id from keys where name = '${name}') and version = ${version}`;
  const client = await (
    await tampered(
      server,
      `update key_versions set secret = (select secret from key_versions where ${of('a', 1)}) where ${of('b', 1)};
       update key_versions set secret = (select secret from key_versions where ${of('c', 1)}) where ${of('c', 2)};
       update keys set name = 'e' where name = 'd';`,
    )
  ).connect();
  const codes = ['b', 'c', 'e', 'untouched'].map((name) =>
    codeOf(async () => client.RSA_sign(NID_sha256, digest, await client.openKey(name))),
  );
  expect(await Promise.all(codes)).toEqual([
    'RSAD_R_STORE_DAMAGED',
    'RSAD_R_STORE_DAMAGED',
    'RSAD_R_STORE_DAMAGED',
    'ok',
  ]);
});

it.each([
  ["update audit_events set event = replace(event, 'admin', 'other') where sequence = 2", 'event 2 was changed'],
  ['delete from audit_events where sequence = 2', 'event 2 is missing'],
  ['delete from audit_events where sequence = 3', 'the chain ends at event 2'],
  ["delete from audit_events; delete from meta where name = 'audit head'", 'head is missing'],
])('shows in the audit chain: %s', async (statement, problem) => {
  const server = await serve();
  const client = await server.connect();
  await client.importKey('a', known.pem);
  await client.disableKey('a');
  const after = await tampered(server, statement);
  expect(await after.cli(['audit', 'verify'])).toMatchObject({ status: 1, stdout: expect.stringContaining(problem) });
  // Later events must not mend it.
  const again = await after.connect();
  await again.enableKey('a');
  expect((await again.verifyAudit()).intact).toBe(false);
});

it('records who did what to which version, and keeps every secret out of the database, backups, logs and metrics', async () => {
  const server = await serve({ args: ['--log-level', 'debug', '--plugin', PLUGIN] });
  const admin = await server.connect();
  const [plain, passphrase, note] = ['a plain text to hide', 'a passphrase to hide', 'some ex_data to hide'];
  const locked = known.privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase });
  const rsa = await admin.importKey('guarded', locked, { passphrase, exportable: true });
  await admin.RSA_set_app_data(rsa, Buffer.from(note));
  await admin.exportKey(rsa, { passphrase });
  await admin.readKey(known.pem);
  const { token } = await admin.createToken('reader', { allow: ['decrypt:guarded'] });
  const reader = await server.connect({ token });
  const ciphertext = await admin.RSA_public_encrypt(Buffer.from(plain), rsa, OAEP);
  await reader.RSA_private_decrypt(ciphertext, rsa, OAEP);
  await admin.RSA_set_method(rsa, 'moody');
  const failures = await Promise.all(
    [
      reader.RSA_sign(NID_sha256, digest, rsa),
      reader.RSA_private_decrypt(ciphertext, rsa, OAEP),
      admin.importKey(known.pem, known.pem),
      admin.importKey('b', locked, { passphrase: `${passphrase}!` }),
      admin.importKey('c', known.pem.slice(0, 400)),
      admin.signJwt(rsa, `{${plain}`),
      admin.RSA_public_encrypt(Buffer.from(plain.repeat(9)), rsa, OAEP),
      server.connect({ token: `${token}x` }),
    ].map((call) =>
      call.then(
        () => expect.unreachable(),
        (error) => error.stack,
      ),
    ),
  );
  await rawClient(server.address, token).call('Sign', { key: { name: known.pem, id: plain } });
  expect((await server.cli(['backup', join(server.dataDir, 'backup')])).status).toBe(0);
  const metrics = await server.metrics();

  expect(
    (await admin.listAuditEvents()).events.map(({ principal, action, key, keyVersion }) => [
      principal,
      action,
      key,
      keyVersion,
    ]),
  ).toEqual([
    ['(operator)', 'CreateStore', null, null],
    ['admin', 'ImportKey', 'guarded', 1],
    ['admin', 'SetExData', 'guarded', null],
    ['admin', 'ExportKey', 'guarded', 1],
    ['admin', 'CreatePrincipal', null, null],
    ['admin', 'SetKeyMethod', 'guarded', null],
    ['admin', 'Backup', null, null],
  ]);
  const filesNow = () =>
    readdirSync(server.dataDir)
      .filter((name) => !/^(admin.token|master.key)$/.test(name))
      .map((name) => readFileSync(join(server.dataDir, name)));
  const whileRunning = filesNow();
  await server.stop();
  const stream = readFileSync(join(server.dataDir, 'audit.log'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(stream).toContainEqual(
    expect.objectContaining({
      principal: 'reader',
      action: 'PrivateDecrypt',
      key: 'guarded',
      version: 1,
      outcome: 'ok',
    }),
  );
  expect(stream).toContainEqual(
    expect.objectContaining({
      principal: 'reader',
      action: 'Sign',
      key: 'guarded',
      outcome: 'RSAD_R_PERMISSION_DENIED',
    }),
  );
  expect(stream).toContainEqual(expect.objectContaining({ principal: null, outcome: 'RSAD_R_UNAUTHENTICATED' }));

  const numbers = ['d', 'p', 'q', 'dmp1', 'dmq1', 'iqmp'].map((name) => known.numbers[name]);
  const masterKey = Buffer.from(readFileSync(join(server.dataDir, 'master.key'), 'utf8'), 'base64');
  const secrets = [
    plain,
    passphrase,
    note,
    token,
    server.token(),
    masterKey,
    known.pem.split('\n')[5],
    ...numbers.flatMap((n) => [String(n), Buffer.from(n.toString(16).padStart(300, '0'), 'hex').subarray(-40)]),
  ];
  // Base64 has three alignments.
  const forms = secrets
    .map((secret) => Buffer.from(secret))
    .flatMap((bytes) => [
      bytes,
      bytes.toString('hex'),
      ...[0, 1, 2].map((skip) => bytes.subarray(skip).toString('base64').slice(0, 20)),
    ]);
  const places = [
    ...whileRunning,
    ...filesNow(),
    ...[server.output(), metrics, ...failures].map((text) => Buffer.from(text)),
  ];
  expect(places.length).toBeGreaterThan(20);
  expect(forms.filter((form) => places.some((place) => place.includes(form)))).toEqual([]);
  expect(metrics).not.toMatch(/guarded|reader/);
});
