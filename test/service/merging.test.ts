// How the client carries concurrent operations.
import { once } from 'node:events';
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
