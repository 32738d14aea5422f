// The client's own behaviour, and the wire as other languages see it.
import { join } from 'node:path';
import { connect, NID_sha256, RSA_PKCS1_OAEP_PADDING, RsaError } from 'rsad/client';
import * as core from 'rsad/core';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, tempDir } from '../support/files.js';
import { mood, PLUGIN, times } from '../support/keys.js';
import { freePort } from '../support/ports.js';
import { METHODS, rawClient } from '../support/raw.js';
import { describeWith, program, ROOT } from '../support/requires.js';
import { run, serve, type TestServer } from '../support/server.js';

let server: TestServer;
let client;
let rsa;
beforeAll(async () => {
  server = await serve({ args: ['--plugin', PLUGIN] });
  client = await server.connect();
  rsa = await client.createKey('moody', { method: 'moody' });
});
const sign = (n, options) => client.RSA_sign(NID_sha256, mood(n), rsa, options);

it("throws core's own RsaError, with the gRPC status added", async () => {
  const remote = await client.RSA_sign(NID_sha256, Buffer.alloc(3), rsa).catch((error) => error);
  expect(RsaError).toBe(core.RsaError);
  expect(remote).toBeInstanceOf(core.RsaError);
  expect(remote).toMatchObject({
    code: 'RSA_R_INVALID_DIGEST_LENGTH',
    reason: 143,
    lib: 4,
    status: 3,
    message: 'invalid digest length: a sha256 digest is 32 bytes, not 3',
  });
});

it.each([
  ['Sign', { key: { name: 'moody' }, hash: 672, digest: Buffer.alloc(3) }, 3, 'RSA_R_INVALID_DIGEST_LENGTH'],
  ['Sign', {}, 3, 'ERR_R_PASSED_INVALID_ARGUMENT'],
  ['Sign', { key: { name: 'nobody' } }, 5, 'RSAD_R_KEY_NOT_FOUND'],
  ['Sign', { key: { id: "'; drop table keys; --\0" } }, 5, 'RSAD_R_KEY_NOT_FOUND'],
  ['PrivateEncrypt', { key: { name: 'moody' }, padding: 1 }, 9, 'RSAD_R_USAGE_NOT_ALLOWED'],
  ['CreateKey', { name: 'moody' }, 6, 'RSAD_R_KEY_EXISTS'],
  ['CreateKey', { name: '../\n\u001b\ud800' }, 3, 'RSAD_R_INVALID_NAME'],
  ['CreateKey', { name: 'x', settings: { usages: [9] } }, 3, 'ERR_R_PASSED_INVALID_ARGUMENT'],
  ['ImportKey', { name: 'x', data: Buffer.alloc(2 ** 20 + 1) }, 3, 'RSAD_R_INPUT_TOO_LARGE'],
  ['Batch', { operations: Array(257).fill({}) }, 3, 'RSAD_R_INPUT_TOO_LARGE'],
])('answers a bad %s (%#) with a status and an ErrorInfo', async (rpc, request, status, reason) => {
  const { code, info } = await rawClient(server.address, server.token()).call(rpc, request);
  expect([code, info.domain, info.reason]).toEqual([status, 'rsad', reason]);
});

it('fails one bad operation in a batch alone, and lives through an oversized message', async () => {
  const raw = rawClient(server.address, server.token());
  expect((await raw.call('Sign', { digest: Buffer.alloc(3 * 2 ** 20) })).code).toBe(8);
  const good = { key: { name: 'moody' }, hash: 672, digest: mood(0) };
  const { reply } = await raw.call('Batch', {
    operations: [{ id: 7, sign: good }, { id: 8, sign: { ...good, hash: 64 } }, { id: 9 }],
  });
  expect(reply.results.map(({ id, output, failure }) => [id, output.length, failure?.status])).toEqual([
    [7, 256, undefined],
    [8, 0, 3],
    [9, 0, 3],
  ]);

  const huge = (length) => codeOf(client.RSA_public_encrypt(Buffer.alloc(length), rsa, RSA_PKCS1_OAEP_PADDING));
  expect(await Promise.all([huge(2 ** 20), huge(3 * 2 ** 20), codeOf(sign(0))])).toEqual([
    'RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE',
    'RSAD_R_INPUT_TOO_LARGE',
    'ok',
  ]);
  expect(await server.metric('rsad_worker_restarts_total')).toBe(0);
});

it('merges concurrent calls into few messages, and copies their input', async () => {
  const before = await server.metric('rsad_batch_size_count');
  const digest = Buffer.alloc(32);
  const signatures = await times(300, (i) => client.RSA_sign(NID_sha256, digest.fill(i % 100, 0, 1), rsa));
  expect(new Set(signatures.map(String)).size).toBe(100);
  expect((await server.metric('rsad_batch_size_count')) - before).toBeLessThanOrEqual(3);
});

it("keeps each merged call's own deadline and abort", async () => {
  const controller = new AbortController();
  const calls = [
    sign(4, { timeoutMs: 30 }),
    sign(4, { signal: controller.signal }),
    sign(4),
    sign(0, { signal: AbortSignal.abort() }),
    sign(0),
    sign(0),
  ].map(codeOf);
  setTimeout(() => controller.abort(), 30);
  expect(await Promise.all(calls)).toEqual([
    'RSAD_R_DEADLINE_EXCEEDED',
    'RSAD_R_CANCELLED',
    'ok',
    'RSAD_R_CANCELLED',
    'ok',
    'ok',
  ]);
});

it('stops a key generation that is aborted, and keeps its worker', async () => {
  const controller = new AbortController();
  const generating = client.RSA_generate_key_ex(await client.RSA_new(), 8192, null, () => controller.abort(), {
    signal: controller.signal,
  });
  expect(await codeOf(generating)).toBe('RSAD_R_CANCELLED');
  await expect.poll(() => server.metric('rsad_requests_total', 'GenerateKey', 'CANCELLED')).toBe(1);
  expect([
    await server.metric('rsad_workers_busy', 'background'),
    await server.metric('rsad_worker_restarts_total'),
  ]).toEqual([0, 0]);
});

it('fails at connect for a wrong token or address, and after close', async () => {
  expect(await codeOf(server.connect({ token: 'wrong' }))).toBe('RSAD_R_UNAUTHENTICATED');
  await expect(connect({ address: server.address, token: 'two\nlines' })).rejects.not.toThrow('lines');
  expect(await codeOf(connect({ address: 'no port' }))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
  const closing = await server.connect();
  const pending = codeOf(closing.RSA_sign(NID_sha256, mood(4), rsa));
  await closing.close();
  expect([await pending, await codeOf(closing.listKeys())]).toEqual(['RSAD_R_CANCELLED', 'RSAD_R_CANCELLED']);
});

it.each(['auto', 'stream'])('lets a program that never closes it end, over %s', async (transport) => {
  const script = `
    import { connect } from 'rsad/client';
    const c = await connect({ transport: '${transport}' });
    await c.RSA_new();
    console.log((await c.RSA_sign(672, Buffer.alloc(32), await c.openKey('moody'))).length);`;
  const env = { RSAD_ADDRESS: server.address, RSAD_TOKEN: server.token() };
  expect(await run(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT, env })).toMatchObject({
    status: 0,
    stdout: '256\n',
    stderr: '',
  });
});

it('repeats a safe call across a crash, and not an unsafe one', async () => {
  const first = await serve({ args: ['--plugin', PLUGIN], listen: `127.0.0.1:${await freePort()}` });
  const patient = await first.connect({ retryMs: 60_000, timeoutMs: 60_000 });
  const [key, scratch] = [await patient.createKey('k'), await patient.RSA_new()];
  first.child.kill('SIGSTOP');
  const calls = [patient.RSA_sign(NID_sha256, mood(0), key), patient.RSA_up_ref(scratch)].map(codeOf);
  await new Promise((resolve) => setTimeout(resolve, 200));
  await first.stop('SIGKILL');
  expect(await calls[1]).toBe('RSAD_R_UNAVAILABLE');
  await expect(connect({ address: first.address })).rejects.toMatchObject({
    code: 'RSAD_R_UNAVAILABLE',
    message: expect.stringContaining('ECONNREFUSED'),
  });
  await serve({ dataDir: first.dataDir, listen: first.address });
  expect(await calls[0]).toBe('ok');
  expect(await codeOf(patient.RSA_free(scratch))).toBe('ok');
});

it('describes every RPC by reflection', async () => {
  const curl = (...args) =>
    run(join(ROOT, 'node_modules/.bin/buf'), ['curl', '--protocol', 'grpc', '--http2-prior-knowledge', ...args]);
  const { stdout } = await curl('--list-methods', `http://${server.address}`);
  expect(
    stdout
      .split('\n')
      .filter((line) => line.startsWith('rsad.'))
      .sort(),
  ).toEqual(
    Object.values(METHODS)
      .map(({ path }) => path.slice(1))
      .sort(),
  );
  expect(
    (await curl('--reflect-protocol', 'grpc-v1alpha', `http://${server.address}/grpc.health.v1.Health/Check`)).stdout,
  ).toContain('SERVING');
});

const PYTHON = '/usr/bin/python3';
describeWith(
  'a Python client',
  [program(PYTHON, ['-c', 'import grpc, grpc_tools'], 'python3-grpcio python3-grpc-tools')],
  () => {
    it('is built from the .proto files alone, creates a key and signs', async () => {
      const out = tempDir();
      const compiled = await run(
        'sh',
        [
          '-c',
          `${PYTHON} -m grpc_tools.protoc -Iproto --python_out=${out} --grpc_python_out=${out} proto/rsad/v1/*.proto`,
        ],
        { cwd: ROOT },
      );
      expect(compiled.status).toBe(0);
      const env = { PYTHONPATH: out, RSAD_ADDRESS: server.address, RSAD_TOKEN: server.token() };
      const signed = await run(PYTHON, ['examples/sign.py', 'from-python', 'package.json'], { cwd: ROOT, env });
      expect(signed.stderr).toBe('');
      expect(
        (await server.cli(['verify', 'from-python', 'package.json', '-s', '-'], { input: signed.bytes, cwd: ROOT }))
          .status,
      ).toBe(0);
    });
  },
);
