// How the client carries concurrent operations.
import { createPublicKey } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { jwtVerify } from 'jose';
import { NID_sha256 } from 'rsad/client';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, nodeKey } from '../support/files.js';
import { mood, PLUGIN, times } from '../support/keys.js';
import { rawClient } from '../support/raw.js';
import { serve } from '../support/server.js';

let server;
let admin;
let rsa;
let expected;
beforeAll(async () => {
  server = await serve({ args: ['--plugin', PLUGIN] });
  admin = await server.connect({ transport: 'unary' });
  rsa = await admin.importKey('k', nodeKey().pem, { method: 'moody' });
  expected = await times(40, (i) => admin.RSA_sign(NID_sha256, mood(10 + i), rsa));
});

/** Calls of one turn go as two shipments, and the second, coming right after the first, is part of a run. */
const burst = (client) => times(40, (i) => client.RSA_sign(NID_sha256, mood(10 + i), rsa));
const streams = (status) => server.metric('rsad_requests_total', '"Stream"', `"${status}"`);

it('moves a run of calls to streams, gives each its own result, and ends the streams when the run ends', async () => {
  const client = await server.connect();
  for (let i = 0; i < 10; i++) expect(await burst(client)).toEqual(expected);
  await expect.poll(() => streams('OK')).toBeGreaterThan(0);
});

it('goes on in batches when the server refuses its streams', async () => {
  const { token } = await admin.createToken('crowded', { allow: ['sign:k'] });
  const raw = rawClient(server.address, token);
  await times(256, () => {
    const { call } = raw.stream('Stream');
    call.write({ operations: [{}] });
    return once(call, 'data');
  });
  const client = await server.connect({ token });
  for (let i = 0; i < 3; i++) expect(await burst(client)).toEqual(expected);
  await expect.poll(() => streams('RESOURCE_EXHAUSTED')).toBeGreaterThan(0);
});

it('settles every call of a backlog that outlasts its deadline, and then serves the next', async () => {
  const client = await server.connect();
  const codes = await times(3000, () => codeOf(client.RSA_sign(NID_sha256, mood(5), rsa, { timeoutMs: 1500 })));
  expect(codes.filter((code) => code !== 'ok' && code !== 'RSAD_R_DEADLINE_EXCEEDED')).toEqual([]);
  expect(codes.at(-1)).toBe('RSAD_R_DEADLINE_EXCEEDED');
  expect(await burst(client)).toEqual(expected);
});

it.each(['auto', 'batch', 'stream', 'unary'])(
  'carries JWTs on the %s transport, each with one audit record',
  async (transport) => {
    const name = `jwt-${transport}`;
    await admin.createKey(name);
    const publicKey = createPublicKey((await admin.getPublicKey(name)).data);
    const client = await server.connect({ transport });
    const calls = () => server.metric('rsad_requests_total', '"SignJwt"');
    const before = await calls();
    // One is too large to merge, and one is refused.
    const claims = [...Array.from({ length: 20 }, (_, i) => ({ sub: `é${i}` })), { text: 'x'.repeat(60_000) }];
    const refused = codeOf(client.signJwt(name, {}, { alg: 'HS256' }));
    const jwts = await times(claims.length, (i) => client.signJwt(name, claims[i]));
    expect(await times(claims.length, async (i) => (await jwtVerify(jwts[i], publicKey)).payload)).toEqual(claims);
    expect(await refused).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
    expect((await calls()) - before).toBe(transport === 'unary' ? 22 : 1);
    const records = () =>
      readFileSync(join(server.dataDir, 'audit.log'), 'utf8').match(new RegExp(`"Sign\\w*","key":"${name}"`, 'g'));
    await expect.poll(records).toEqual(Array(22).fill(`"SignJwt","key":"${name}"`));
  },
);

it('brings the calls of different callers together in one task', async () => {
  const busy = await serve({ args: ['--workers', '1', '--plugin', PLUGIN] });
  const owner = await busy.connect();
  const slow = await owner.importKey('slow', nodeKey().pem, { method: 'moody' });
  const key = await owner.importKey('k', nodeKey().pem);
  const callers = await times(4, async (i) =>
    busy.connect({ token: (await owner.createToken(`caller-${i}`, { allow: ['sign:k'] })).token }),
  );
  await Promise.all([slow, key].map((each) => owner.RSA_sign(NID_sha256, mood(10), each)));
  const tasks = () => busy.metric('rsad_task_size_count', 'operations');
  const before = await tasks();
  const blocker = owner.RSA_sign(NID_sha256, mood(4), slow);
  await expect.poll(() => busy.metric('rsad_workers_busy', 'operations'), { interval: 2 }).toBe(1);
  await Promise.all([blocker, ...callers.map((caller) => caller.RSA_sign(NID_sha256, mood(10), key))]);
  expect((await tasks()) - before).toBe(2);
});
