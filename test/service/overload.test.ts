import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { NID_sha256 } from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { cpuLimit } from '../../server/config/cpu-limit.js';
import { FairQueue } from '../../server/pool/fair-queue.js';
import { codeOf, nodeKey, tempDir, tempFile } from '../support/files.js';
import { load, mood, PLUGIN, times } from '../support/keys.js';
import { rawClient } from '../support/raw.js';
import { serve, type TestServer } from '../support/server.js';
import { whenStalled } from '../support/stall.js';

const known = nodeKey();
const signing = (n) => ({ sign: { key: { name: 'k' }, hash: NID_sha256, digest: mood(n) } });

describe('a server with a short queue', () => {
  const log = tempFile('calls', '');
  const ran = (n) => readFileSync(log, 'utf8').split(`mood ${n}\n`).length - 1;
  let server: TestServer;
  let client;
  let rsa;
  const sign = (n, options) => client.RSA_sign(NID_sha256, mood(n), rsa, options);
  const idle = () =>
    expect
      .poll(async () => (await server.metric('rsad_workers_busy')) + (await server.metric('rsad_queue_depth')))
      .toBe(0);
  beforeAll(async () => {
    server = await serve({
      args: ['--plugin', PLUGIN, '--workers', '1', '--queue-size', '40'],
      env: { TEST_PLUGIN_LOG: log },
    });
    client = await server.connect({ retryMs: 0 });
    rsa = await client.importKey('k', known.pem, { method: 'moody' });
  });

  it('refuses the excess with RESOURCE_EXHAUSTED and a retry hint', async () => {
    const raw = rawClient(server.address, server.token());
    const batch = raw.call('Batch', { operations: [...Array(6).fill(signing(4)), ...Array(94).fill(signing(0))] });
    await expect.poll(() => ran(4), { interval: 5 }).toBeGreaterThan(0);
    const singles = await times(45, () => raw.call('Sign', signing(0).sign));
    expect(singles.find(({ code }) => code)).toMatchObject({
      code: 8,
      info: { reason: 'RSAD_R_OVERLOADED' },
      retry: { retryDelay: { nanos: 250e6 } },
    });
    const { results } = (await batch).reply;
    expect(results.filter(({ failure }) => !failure)).toHaveLength(38);
    expect(results.at(-1).failure).toMatchObject({ status: 8, retryAfterMs: 250 });
  });

  it('serves a modest principal, and health checks, through a flood', async () => {
    const modest = await server.connect({
      token: (await client.createToken('modest', { allow: ['sign:k'] })).token,
      retryMs: 0,
    });
    const flood = load(300, () => sign(0).catch((error) => sleep(20).then(() => Promise.reject(error))), 50_000);
    await expect.poll(() => flood.state.failures.length).toBeGreaterThan(0);
    for (let i = 0; i < 30; i++) expect(await codeOf(modest.RSA_sign(NID_sha256, mood(0), rsa))).toBe('ok');
    expect((await rawClient(server.address).call('Check', {})).reply).toEqual({ status: 1 });
    expect(new Set((await flood.stop()).failures.map(({ code }) => code))).toEqual(new Set(['RSAD_R_OVERLOADED']));
  });

  it('is ridden out by a client that follows the hint', async () => {
    const patient = await server.connect({ retryMs: 60_000, timeoutMs: 60_000 });
    expect(await times(150, () => patient.RSA_sign(NID_sha256, mood(0), rsa))).toHaveLength(150);
  });

  it('never runs work whose deadline passed or whose caller left', async () => {
    await idle();
    const unary = await server.connect({ transport: 'unary' });
    const before = ran(4);
    const blockers = times(8, () => sign(4));
    await expect.poll(() => ran(4), { interval: 5 }).toBeGreaterThan(before);
    const controller = new AbortController();
    const leaving = times(5, () => codeOf(unary.RSA_sign(NID_sha256, mood(7), rsa, { signal: controller.signal })));
    expect(new Set(await times(5, () => codeOf(sign(6, { timeoutMs: 100 }))))).toEqual(
      new Set(['RSAD_R_DEADLINE_EXCEEDED']),
    );
    controller.abort();
    expect(new Set(await leaving)).toEqual(new Set(['RSAD_R_CANCELLED']));
    await blockers;
    await idle();
    expect([ran(6), ran(7)]).toEqual([0, 0]);
  });

  it('makes room in a full queue by dropping work that has expired', async () => {
    await idle();
    const raw = rawClient(server.address, server.token());
    const before = ran(4);
    const blockers = raw.call('Batch', { operations: Array(8).fill(signing(4)) });
    await expect.poll(() => ran(4), { interval: 5 }).toBeGreaterThan(before);
    const expiring = raw.call('Batch', { operations: Array(38).fill({ ...signing(6), timeoutMs: 1 }) });
    await expect.poll(() => server.metric('rsad_queue_depth'), { interval: 5 }).toBe(38);
    await sleep(5);
    expect(await codeOf(sign(0))).toBe('ok');
    expect((await expiring).reply.results[0].failure.code).toBe('RSAD_R_DEADLINE_EXCEEDED');
    await blockers;
  });

  it('restarts no worker for 1,000 cancellations', async () => {
    // With retries, a call that the full queue refuses is cancelled too.
    const unary = await server.connect({ transport: 'unary' });
    const codes = [];
    for (let round = 0; round < 50; round++) {
      codes.push(
        ...(await times(20, () =>
          codeOf(unary.RSA_sign(NID_sha256, mood(5), rsa, { signal: AbortSignal.timeout(8) })),
        )),
      );
    }
    expect(codes.filter((code) => code === 'RSAD_R_CANCELLED').length).toBeGreaterThan(900);
    await idle();
    expect([await server.metric('rsad_worker_restarts_total'), await codeOf(sign(0))]).toEqual([0, 'ok']);
  });
});

it('holds back a stream whose client stops reading, and goes on when it reads', async () => {
  const server = await serve();
  await (await server.connect()).importKey('k', known.publicPem);
  const { call } = rawClient(server.address, server.token()).stream('Stream');
  const operations = Array(100).fill({ publicEncrypt: { key: { name: 'k' }, padding: 1 } });
  for (let i = 0; i < 200; i++) call.write({ operations });
  call.end();
  let outputs = 0;
  call.on('data', ({ results }) => (outputs += results.filter(({ output }) => output.length === 256).length));
  // grpc-js applies no back-pressure until its first read.
  await once(call, 'data');
  call.pause();
  expect(await whenStalled(() => server.metric('rsad_operation_duration_seconds_count'))).toBeLessThan(10_000);
  await once(call.resume(), 'end');
  expect(outputs).toBe(20_000);
});

it("limits a principal's rate and streams, and signs while every key generator is busy", async () => {
  const server = await serve({ args: ['--rate-limit', '50', '--workers', '1'] });
  const admin = await server.connect({ retryMs: 0 });
  const rsa = await admin.importKey('k', known.pem);
  const { token } = await admin.createToken('eager', { allow: ['sign:k'] });
  const eager = await server.connect({ token, retryMs: 0 });
  const codes = await times(200, () => codeOf(eager.RSA_sign(NID_sha256, mood(0), rsa)));
  expect(new Set(codes)).toEqual(new Set(['ok', 'RSAD_R_OVERLOADED']));

  const raw = rawClient(server.address, token);
  expect(
    await Promise.race(
      Array.from({ length: 257 }, () => raw.stream('Stream')).map(({ call, status }) => call.resume() && status),
    ),
  ).toMatchObject({ code: 8 });

  const controller = new AbortController();
  const generating = times(3, (i) => codeOf(admin.createKey(`huge-${i}`, { bits: 8192, signal: controller.signal })));
  await expect.poll(() => server.metric('rsad_workers_busy', 'background')).toBe(1);
  expect(await codeOf(admin.RSA_sign(NID_sha256, mood(0), rsa))).toBe('ok');
  controller.abort();
  expect(await generating).toContain('RSAD_R_CANCELLED');
});

it('counts an empty batch, and a JWT, as one call each', async () => {
  const server = await serve({ args: ['--rate-limit', '1'] });
  const patient = await server.connect({ retryMs: 60_000 });
  const raw = rawClient(server.address, server.token());
  const codes = await times(20, async () => (await raw.call('Batch', {})).code);
  expect(codes).toContain(8);
  await patient.importKey('k', known.pem);
  // The limit's burst is one, so a call that counted twice could never pass.
  expect((await patient.signJwt('k', {})).split('.')).toHaveLength(3);
});

it('shares a queue by cost', () => {
  const queue = new FairQueue(100);
  const push = (owner, cost, count) =>
    Array.from({ length: count }, () => queue.push({ owner, cost }) ?? [])
      .flat()
      .map((item) => item.owner);
  expect(push('heavy', 10, 11)).toEqual(['heavy']);
  expect(push('light', 1, 51)).toEqual(['heavy', 'heavy', 'heavy', 'heavy', 'heavy', 'light']);
  const served = Array.from({ length: 33 }, () => queue.shift().owner);
  expect(served.filter((owner) => owner === 'heavy')).toHaveLength(3);
  expect([queue.remove(({ owner }) => owner === 'light').length, queue.length, queue.cost]).toEqual([20, 2, 20]);
});

it.each([
  [{}, 16],
  [{ 'sys/fs/cgroup/cpu.max': 'max 100000\n' }, 16],
  [{ 'sys/fs/cgroup/cpu.max': '150000 100000\n' }, 2],
  [
    {
      'proc/self/cgroup': '0::/a/b\n',
      'sys/fs/cgroup/a/cpu.max': '300000 100000\n',
      'sys/fs/cgroup/a/b/cpu.max': 'max 100000\n',
    },
    3,
  ],
  [{ 'sys/fs/cgroup/cpu/cpu.cfs_quota_us': '20000\n', 'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n' }, 1],
  [{ 'sys/fs/cgroup/cpu/cpu.cfs_quota_us': '-1\n', 'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n' }, 16],
])('counts the CPUs of %j as %i', (files, expected) => {
  const root = tempDir();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  expect(cpuLimit(root, 16)).toBe(expected);
});
