import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { openLoop } from '../../cli/bench/loops.js';
import { Recorder } from '../../cli/bench/recorder.js';
import { tempDir, tempFile } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { rsad, serve } from '../support/server.js';

const SHORT = ['--duration', '1', '--warmup', '0', '--json'];
const LIAR = '<script>liar';
const liar = tempFile(
  'liar.mjs',
  `export default (core) => {
    const meth = core.RSA_meth_dup(core.RSA_PKCS1_OpenSSL());
    core.RSA_meth_set1_name(meth, '${LIAR}');
    core.RSA_meth_set_sign(meth, (_type, digest) => { if (digest[0] < 128) throw new Error('no'); return Buffer.alloc(128); });
    core.registerMethod(meth);
  }`,
);

describeWith('a temporary server', [OPENSSL], () => {
  it('is measured against openssl speed, and leaves nothing behind', async () => {
    const env = { TMPDIR: tempDir(), RSAD_DATA_DIR: '/nonexistent', RSAD_MASTER_KEY_FILE: '/nonexistent' };
    const { status, stdout } = await rsad(['bench', ...SHORT, '--bits', '1024', '--baseline', '--concurrency', '8'], {
      env,
    });
    const { opsPerSecond, errors, latencyMs, ratio, baseline, checked, wrong } = JSON.parse(stdout);
    expect([status, errors, wrong, readdirSync(env.TMPDIR)]).toEqual([0, 0, 0, []]);
    expect(Math.min(opsPerSecond, checked, latencyMs.p50)).toBeGreaterThan(0);
    expect(latencyMs.p99).toBeGreaterThanOrEqual(latencyMs.p50);
    expect(ratio).toBeCloseTo(opsPerSecond / baseline.opsPerSecond, 2);
  });
});

it('shows both engines when none is named, and keeps the default for its own figures', async () => {
  const { status, stdout } = await rsad(['bench', ...SHORT, '--op', 'sign,jwt']);
  const { runs, label, multibuffer } = JSON.parse(stdout);
  expect(runs.map((run) => [run.label, run.errors, run.wrong])).toEqual([
    ['openssl', 0, 0],
    ['multibuffer', 0, 0],
  ]);
  expect([status, label, multibuffer]).toEqual([0, 'openssl', expect.stringMatching(/kernel|OpenSSL/)]);
});

it('sweeps methods side by side, catches wrong results, and writes a page that stands alone', async () => {
  const page = join(tempDir(), 'report.html');
  const args = [
    '--bits',
    '1024',
    '--plugin',
    liar,
    '--engine',
    'openssl',
    '--method',
    LIAR,
    '--concurrency',
    '1,8',
    '--report',
    page,
  ];
  const { status, stdout } = await rsad(['bench', ...SHORT, ...args]);
  const { runs } = JSON.parse(stdout);
  expect(status).toBe(1);
  expect(
    runs.map(({ label, concurrency, wrong, errorsByReason }) => [
      label,
      concurrency,
      wrong > 0,
      Object.keys(errorsByReason),
    ]),
  ).toEqual([
    [LIAR, 1, true, ['RSAD_R_METHOD_FAILED']],
    [LIAR, 8, true, ['RSAD_R_METHOD_FAILED']],
    ['openssl', 1, false, []],
    ['openssl', 8, false, []],
  ]);
  const html = readFileSync(page, 'utf8');
  expect(html.match(/<figure>/g)).toHaveLength(5);
  expect(html).not.toMatch(/<script|https?:|NaN|Infinity/);
});

it('tests a running server on scratch keys that it removes, and fails a missed threshold', async () => {
  const server = await serve({ args: ['--min-generate-bits', '1024', '--scratch-quota', '40'] });
  const common = ['bench', ...SHORT, '--data-dir', server.dataDir, '--bits', '1024', '--keys', '30'];
  const mixed = await rsad([
    ...common,
    '--op',
    'sign=3,verify,encrypt,decrypt,keygen',
    '--padding',
    'pss',
    '--transport',
    'stream',
    '--concurrency',
    '4',
  ]);
  expect([mixed.status, JSON.parse(mixed.stdout).errors]).toEqual([0, 0]);
  for (const operation of ['signPss', 'verifyPss', 'publicEncrypt', 'privateDecrypt']) {
    expect(await server.metric('rsad_operation_duration_seconds_count', operation, 'bits="1024"')).toBeGreaterThan(0);
  }
  // The quota would refuse these keys if the earlier ones were still there.
  const strict = await rsad([
    ...common,
    '--rate',
    '50',
    '--transport',
    'unary',
    '--min-ops',
    '1000000',
    '--max-p99',
    '0.001',
  ]);
  expect([strict.status, JSON.parse(strict.stdout).failures.length]).toEqual([1, 2]);
});

it('counts an open loop from when each call was due, so that a stall shows in every call it delayed', async () => {
  const recorder = new Recorder(performance.now(), performance.now() + 2000);
  const call = async (n) => {
    if (n === 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    await sleep(0);
  };
  await openLoop(call, recorder, 100, 1000);
  // Counted from when they were sent, all but one would be near zero.
  expect(recorder.figures().latencyMs.p90).toBeGreaterThan(100);
});

it.each([
  ['transit', 'pss'],
  ['transit-batch', 'pkcs1'],
])('measures the %s transport', async (transport, padding) => {
  const work = ['--op', 'sign,verify,encrypt,decrypt', '--padding', padding, '--engine', 'openssl', '--bits', '1024'];
  const { status, stdout, stderr } = await rsad([
    'bench',
    ...SHORT,
    ...work,
    '--transport',
    transport,
    '--concurrency',
    '8',
  ]);
  expect(status, stderr).toBe(0);
  const { errors, wrong, checked } = JSON.parse(stdout);
  expect([errors, wrong, checked > 0]).toEqual([0, 0, true]);
});

it("finds a running server's transit API, removes its keys, and names a wrong address", async () => {
  const server = await serve({ args: ['--transit', '127.0.0.1:0'] });
  const bench = (...args) => rsad(['bench', ...SHORT, '--data-dir', server.dataDir, '--transport', 'transit', ...args]);
  expect((await bench('--concurrency', '4')).status).toBe(0);
  expect((await bench('--transit-address', server.http)).stderr).toContain("not transit's JSON");
  expect((await bench('--op', 'jwt')).stderr).toContain('only sign, verify');
  const client = await server.connect();
  await expect.poll(async () => (await client.listKeys()).keys).toEqual([]);
});
