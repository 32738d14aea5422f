// One server whose outputs fail, that gets signals, and whose files and clock are changed under it.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  chownSync,
  copyFileSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { authority } from '../support/certificates.js';
import { codeOf, tempDir, tempFile } from '../support/files.js';
import { times } from '../support/keys.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { CLI, clientOf, launch, rsad } from '../support/server.js';
import {
  auditRecords,
  FAKETIME,
  failedStart,
  KEY,
  LOGROTATE,
  readiness,
  replica,
  rotateLog,
  signs,
  wrongClock,
} from './support.js';

async function signing(args = [], env = {}) {
  const server = await replica(env, args);
  const client = await server.connect({ retryMs: 0 });
  return { server, client, rsa: await client.importKey('k', KEY.pem, { exportable: true }) };
}
const signatures = (records) => records.filter(({ action, outcome }) => action === 'Sign' && outcome === 'ok').length;
const dropped = (server) => server.metric('rsad_audit_dropped_total', 'write');

it('counts the records that a reader which has exited does not get', async () => {
  const { server, client, rsa } = await signing(['--audit-log', 'stdout']);
  await expect.poll(server.output).toContain('"audit":"call"');
  server.child.stdout.destroy();
  await once(server.child.stdout, 'close');
  await times(20, () => signs(client, rsa));
  await expect.poll(() => dropped(server)).toBeGreaterThanOrEqual(20);
  await expect.poll(() => server.metric('rsad_log_dropped_total')).toBeGreaterThan(0);
  expect([await signs(client, rsa), await server.stop()]).toEqual(['ok', 0]);
});

it('serves with a full disk under both its log and its audit file', async () => {
  const dataDir = tempDir();
  const flags = ['--data-dir', dataDir, '--listen', '127.0.0.1:0', '--workers', '1', '--audit-log', '/dev/full'];
  const child = launch('sh', ['-c', 'exec "$@" > /dev/full 2>&1', 'sh', process.execPath, CLI, 'serve', ...flags]);
  const read = (name) => readFileSync(join(dataDir, name), 'utf8').trim();
  await expect.poll(() => read('server.json')).toBeTruthy();
  const { address, http } = JSON.parse(read('server.json'));
  const client = await clientOf({ address, token: read('admin.token') });
  const rsa = await client.importKey('k', KEY.pem);
  await expect.poll(async () => (await fetch(`http://${http}/metrics`)).text()).toContain('rsad_audit_failing 1');
  expect(await signs(client, rsa)).toBe('ok');
  child.kill();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

it('serves and stops while its reader stalls, and says what was lost', async () => {
  const { server, client, rsa } = await signing(['--audit-log', '-']);
  server.child.stdout.pause();
  for (let round = 0; round < 8; round++)
    expect(new Set(await times(500, () => signs(client, rsa)))).toEqual(new Set(['ok']));
  expect(await server.stop()).toBe(0);
  await expect.poll(server.output).toMatch(/"audit":"gap","dropped":[1-9]/);
});

it('under --audit-required, releases nothing private without its record, and recovers by itself', async () => {
  const directory = tempDir();
  const path = join(directory, 'audit.log');
  const { server, client, rsa } = await signing(['--audit-required', '--audit-log', path]);
  for (let n = 1; n <= 5; n++)
    expect([await signs(client, rsa), signatures(auditRecords(directory))]).toEqual(['ok', n]);
  symlinkSync('/dev/full', `${path}-full`);
  renameSync(`${path}-full`, path);
  expect(await signs(client, rsa)).toBe('RSAD_R_UNAVAILABLE');
  expect(await codeOf(client.RSA_get0_factors(rsa))).toBe('RSAD_R_UNAVAILABLE');
  expect(await codeOf(client.backup(() => expect.unreachable()))).toBe('RSAD_R_UNAVAILABLE');
  expect(await codeOf(client.getKey('k'))).toBe('ok');
  await expect.poll(() => readiness(server)).toBe(503);
  expect(await server.metric('rsad_audit_withheld_total')).toBeGreaterThanOrEqual(3);
  await expect.poll(() => dropped(server)).toBeGreaterThan(3);
  rmSync(path);
  await expect.poll(() => readiness(server)).toBe(200);
  const gaps = auditRecords(directory).filter(({ audit }) => audit === 'gap');
  expect(gaps.reduce((sum, gap) => sum + gap.dropped, 0)).toBe(await dropped(server));
  expect(await signs(client, rsa)).toBe('ok');
});

describeWith('logrotate', [LOGROTATE], () => {
  it('needs no signal, and no signal stops the server or opens the inspector', async () => {
    const { server, client, rsa } = await signing();
    for (const [i, signal] of ['SIGHUP', 'SIGUSR1', 'SIGUSR2'].entries()) {
      await rotateLog(join(server.dataDir, 'audit.log'));
      await signs(client, rsa);
      await expect.poll(() => signatures(auditRecords(server.dataDir, /^audit\.log$/))).toBe(1);
      server.child.kill(signal);
      await expect.poll(() => server.output().match(/"reloading"/g)?.length).toBe(i + 1);
    }
    expect([await server.stop(), signatures(auditRecords(server.dataDir))]).toEqual([0, 3]);
    expect(server.output()).not.toMatch(/debugger/i);
  });
});

describeWith('wrong dates', [OPENSSL, FAKETIME], () => {
  it('keep an expired certificate from replacing a good one', async () => {
    const { certFile, keyFile } = authority().issue('IP:127.0.0.1');
    const server = await replica({}, ['--tls-cert', certFile, '--tls-key', keyFile]);
    const expiry = () => server.metric('rsad_tls_certificate_expiry_timestamp_seconds');
    const before = await expiry();
    const renew = (when, days) => {
      execFileSync('faketime', [
        when,
        'openssl',
        'req',
        '-x509',
        '-key',
        keyFile,
        '-subj',
        '/CN=x',
        '-days',
        days,
        '-out',
        `${certFile}.new`,
      ]);
      renameSync(`${certFile}.new`, certFile);
      server.child.kill('SIGHUP');
    };
    renew('-9 days', '1');
    await expect.poll(server.output).toMatch(/expired on .*keeping the old TLS files/);
    expect([await expiry(), await server.metric('rsad_tls_reload_failing')]).toEqual([before, 1]);
    renew('-1 day', '9');
    await expect.poll(expiry).toBeGreaterThan(before);
    expect(await server.metric('rsad_tls_reload_failing')).toBe(0);
  });

  it('destroy nothing on SQLite when the clock jumps ahead', async () => {
    const file = tempFile('offset', '+0');
    const { server, client } = await signing(
      [],
      wrongClock({ FAKETIME_TIMESTAMP_FILE: file, FAKETIME_CACHE_DURATION: '1' }),
    );
    await client.importKey('marker', KEY.pem);
    await client.deleteKey('k');
    await client.deleteKey('marker', { waitSeconds: 3 });
    writeFileSync(file, '+8d');
    await expect.poll(() => server.metric('rsad_clock_skew_seconds')).toBeCloseTo(8 * 86_400, -2);
    await expect.poll(() => codeOf(client.getKey('marker'))).toBe('RSAD_R_KEY_NOT_FOUND');
    expect((await client.restoreKey('k')).state).toBe('enabled');
  });
});

it('rotates a linked master key where it really lies, with its owner, and backs up to standard output', async () => {
  const { server } = await signing();
  const { dataDir } = server;
  const backup = await server.cli(['backup', '-'], { cwd: dataDir });
  expect(existsSync(join(dataDir, '-'))).toBe(false);
  await server.stop();
  const [link, real] = [join(dataDir, 'master.key'), join(tempDir(), 'real.key')];
  copyFileSync(link, real);
  rmSync(link);
  symlinkSync(real, link);
  chmodSync(real, 0o640);
  if (process.getuid() === 0) chownSync(real, 1234, 1234);
  const { uid, gid, mode } = statSync(real);
  const { previous } = JSON.parse((await server.cli(['master-key', 'rotate', '--json'])).stdout);
  expect([lstatSync(link).isSymbolicLink(), readdirSync(dataDir).filter((name) => name.startsWith('master'))]).toEqual([
    true,
    ['master.key'],
  ]);
  expect(statSync(real)).toMatchObject({ uid, gid, mode });
  expect(readFileSync(real)).not.toEqual(readFileSync(previous));
  expect(
    (await rsad(['restore', tempFile('backup', backup.bytes), '--data-dir', tempDir(), '--master-key-file', previous]))
      .status,
  ).toBe(0);
  expect(await codeOf((await (await replica({}, [], { dataDir })).connect()).getKey('k'))).toBe('ok');
});

it('reads ~ as the home directory, and refuses what only looks like a path', async () => {
  const HOME = tempDir();
  const config = tempFile('rsad.json', '{"dataDir": "~/rsad"}');
  expect((await rsad(['token', 'reset-admin', '--config', config], { env: { HOME } })).stderr).toContain(
    `no store at ${HOME}/rsad/`,
  );
  for (const args of [
    ['--audit-log', 'none'],
    ['--data-dir', '$HOME/rsad'],
    ['--audit-required', '--audit-log', 'off'],
  ])
    expect(await failedStart({}, ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`The setting ${args[0]}`),
    });
});
