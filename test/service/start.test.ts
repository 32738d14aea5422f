// Starting, refusing to start, and stopping.
import { randomBytes } from 'node:crypto';
import { copyFileSync, existsSync, readFileSync, renameSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { NID_sha256 } from 'rsad/client';
import { StartError, startServer } from 'rsad/server';
import { beforeAll, describe, expect, it } from 'vitest';
import { contentsOf, tempDir, tempFile } from '../support/files.js';
import { mood, PLUGIN, times } from '../support/keys.js';
import { rawClient } from '../support/raw.js';
import { clientOf, rsad, serve, type TestServer } from '../support/server.js';

/** The command must end with one sentence and leave the directory as it was. */
async function refused(dataDir, args, words, env = {}) {
  const before = existsSync(dataDir) ? contentsOf(dataDir) : null;
  const { status, stdout, stderr } = await rsad(
    ['serve', '--data-dir', dataDir, '--listen', '127.0.0.1:0', '--workers', '1', ...args],
    { env },
  );
  expect(stderr).toMatch(words);
  expect(stderr).toMatch(/^rsad: [^\n]+\.\n$/);
  expect([status, stdout]).toEqual([2, '']);
  expect(existsSync(dataDir) ? contentsOf(dataDir) : null).toEqual(before);
}

describe('a new server', () => {
  let server: TestServer;
  beforeAll(async () => {
    server = await serve({ dataDir: join(tempDir(), 'new', 'dir') });
  });

  it('keeps its files to its owner', () => {
    const modes = ['.', 'master.key', 'admin.token', 'rsad.db', 'rsad.db-wal', 'audit.log'].map(
      (name) => statSync(join(server.dataDir, name)).mode & 0o777,
    );
    expect(modes).toEqual([0o700, 0o600, 0o600, 0o600, 0o600, 0o600]);
  });

  it('answers probes with no credential, and nothing else', async () => {
    const statusOf = async (path, method = 'GET') => (await fetch(`http://${server.http}${path}`, { method })).status;
    expect(
      await Promise.all([
        statusOf('/healthz'),
        statusOf('/readyz'),
        statusOf('/metrics'),
        statusOf('/'),
        statusOf('/metrics', 'POST'),
      ]),
    ).toEqual([200, 200, 200, 404, 405]);
    const anonymous = rawClient(server.address);
    for (const service of ['', 'rsad.v1.KeyService'])
      expect((await anonymous.call('Check', { service })).reply).toEqual({ status: 1 });
    expect((await anonymous.call('ListKeys', {})).code).toBe(16);
  });

  it('keeps a second server off its ports and its directory', async () => {
    await refused(join(tempDir(), 'none'), ['--listen', server.address], /port is already in use/);
    await refused(join(tempDir(), 'none'), ['--http', server.http], /port is already in use/);
    await refused(server.dataDir, [], /in use by a running rsad/);
  });
});

describe('a bad setting', () => {
  it.each([
    [['--workers', 'many'], /--workers must be a whole number from 1 to 256/],
    [['--listen', '7412'], /--listen must be HOST:PORT/],
    [['--listen', '0.0.0.0:0'], /not loopback, so it needs TLS/],
    [['--http', '0.0.0.0:0'], /not loopback, so it needs TLS/],
    [['--tls-cert', 'cert.pem'], /go together/],
    [['--tls-cert', 'none.pem', '--tls-key', 'none.pem'], /Cannot read the TLS certificate .*does not exist/],
    [['--master-key-file', 'none.key'], /master key .* is missing/],
    [['--master-key-file', tempFile('weak.key', 'thirty-two-printable-characters!')], /is not 32 bytes as base64/],
    [['--audit-log', '/dev/null/audit'], /Cannot open the audit log/],
    [['--config', tempFile('a.json', '{"wrokers": 2}')], /no setting named "wrokers"/],
    [['--config', tempFile('a.json', '{\n"workers": 2,\n}')], /not valid JSON at line 3/],
    [['--config', tempFile('a.json', Buffer.from('{"dataDir": "donn\xe9es"}', 'latin1'))], /is not UTF-8/],
    [['--config', '/dev/zero'], /larger than 1 MiB/],
    [['--plugin', 'none.js'], /plugin none.js failed to load: there is no such file/],
    [
      ['--plugin', tempFile('throws.mjs', 'export default () => { throw new Error("no licence") }')],
      /plugin .*throws.mjs failed to load: no licence/,
    ],
    [['--plugin', tempFile('exits.mjs', 'process.exit(3)')], /plugin .*exits.mjs hung or ended its worker/],
    [['--plugin', tempFile('empty.mjs', '')], /empty.mjs failed to load: its default export is not a function/],
  ])('%j stops the start', (args, words) => refused(join(tempDir(), 'none'), args, words));

  it('is not mistaken for permission when a variable says false', () =>
    refused(join(tempDir(), 'none'), ['--listen', '0.0.0.0:0'], /needs TLS/, { RSAD_ALLOW_INSECURE: 'false' }));
});

describe('an existing store', () => {
  const templates = {};
  beforeAll(async () => {
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      const server = await serve();
      await (await server.connect()).createKey('kept');
      await server.stop(signal);
      templates[signal] = server.dataDir;
    }
  });
  const copy = (signal = 'SIGTERM') => {
    const directory = tempDir();
    for (const name of Object.keys(contentsOf(templates[signal])))
      copyFileSync(join(templates[signal], name), join(directory, name));
    return { directory, key: join(directory, 'master.key'), database: join(directory, 'rsad.db') };
  };

  it.each(['SIGTERM', 'SIGKILL'])('needs its own master key, after %s', async (signal) => {
    const { directory, key } = copy(signal);
    const moved = join(tempDir(), 'moved.key');
    renameSync(key, moved);
    await refused(directory, [], /master key .* is missing/);
    writeFileSync(key, randomBytes(32).toString('hex'));
    await refused(directory, [], /master key .* is the wrong one/);
    writeFileSync(moved, `\ufeff${readFileSync(moved, 'utf8').trim()}\r\n`, 'utf16le');
    const server = await serve({ dataDir: directory, args: ['--master-key-file', moved] });
    expect((await (await server.connect()).getKey('kept')).bits).toBe(2048);
  });

  it.each([
    ['emptied', (path) => truncateSync(path, 0)],
    ['cut short', (path) => truncateSync(path, 20_000)],
    ['replaced', (path) => writeFileSync(path, 'not a database'.repeat(100))],
    ['overwritten in the middle', (path) => writeFileSync(path, readFileSync(path).fill(0xaa, 12_288, 24_576))],
  ])('is refused when it was %s', async (_how, damage) => {
    const { directory, database } = copy();
    damage(database);
    await refused(directory, [], /store .* is damaged/);
  });

  it('is refused untouched when a newer rsad wrote it', async () => {
    const { directory, database } = copy();
    const db = new DatabaseSync(database);
    db.exec("update meta set value = '999' where name = 'format'");
    db.close();
    await refused(directory, [], /format 999, from a newer rsad/);
  });
});

it('takes a flag before a variable, and a variable before the config file', async () => {
  const config = tempFile(
    'rsad.json',
    `\ufeff${JSON.stringify({ workers: 5, 'scratch-quota': 7, min_key_bits: 4096 })}`,
  );
  const server = await serve({ env: { RSAD_CONFIG: config, RSAD_WORKERS: '4', RSAD_SCRATCH_QUOTA: '1' } });
  const client = await server.connect();
  expect(await server.metric('rsad_workers', 'operations')).toBe(2);
  await expect(client.RSA_set0_key(await client.RSA_new(), (1n << 2047n) + 1n, 3n)).rejects.toThrow(
    '4096 to 16384 bits',
  );
  await expect(client.RSA_new()).rejects.toThrow('may hold 1 scratch keys');
});

it('finishes its calls on SIGTERM, and exits despite a health watch and an abandoned stream', async () => {
  const log = tempFile('calls', '');
  // With a drain this long, the test would time out if either were waited for.
  const server = await serve({ args: ['--plugin', PLUGIN, '--drain-timeout', '1h'], env: { TEST_PLUGIN_LOG: log } });
  const client = await server.connect({ retryMs: 0 });
  const rsa = await client.createKey('slow', { method: 'moody' });
  const raw = rawClient(server.address, server.token());
  const health = [];
  raw
    .stream('Watch')
    .call.on('data', ({ status }) => health.push(status))
    .end({});
  const abandoned = raw.stream('Stream');
  abandoned.call.write({ operations: [{}] });
  await new Promise((resolve) => abandoned.call.once('data', resolve));
  const calls = times(6, () => client.RSA_sign(NID_sha256, mood(4), rsa));
  await expect.poll(() => readFileSync(log, 'utf8')).toContain('mood 4');

  expect(await server.stop()).toBe(0);
  expect(await calls).toHaveLength(6);
  expect(health).toEqual([1, 2]);
  expect((await abandoned.status).code).toBe(14);
  expect(existsSync(join(server.dataDir, 'server.json'))).toBe(false);
});

it('runs inside a program, again and again on one directory', async () => {
  const options = { dataDir: tempDir(), listen: '127.0.0.1:0', workers: 1, logLevel: 'silent' };
  for (const round of [1, 2]) {
    const server = await startServer(options);
    await expect(startServer(options)).rejects.toBeInstanceOf(StartError);
    const client = await clientOf({
      address: server.address,
      token: readFileSync(join(server.dataDir, 'admin.token'), 'utf8'),
    });
    await client.createKey(`key-${round}`);
    expect((await client.listKeys()).keys).toHaveLength(round);
    await server.close();
  }
});
