// Every route has the grant, the limits and the records of its RPC. A new route fails here until it has a row.
import { beforeAll, describe, expect, it } from 'vitest';
import { ACTIONS } from '../../server/access/grants.js';
import { MESSAGE_LIMITS } from '../../server/grpc/message-limits.js';
import { ROUTES } from '../../server/transit/routes.js';
import { startIssuer } from '../identity/issuer.js';
import { nodeKey } from '../support/files.js';
import { base64, head, serveTransit } from './support.js';

const known = nodeKey();
const input = base64('m');
const sealed = `vault:v1:${input}`;

/** The grants that each route needs, and a body with which it gets as far as asking for them. */
const NEEDS = {
  'POST transit/sign/:name/:option?': [['sign'], { input }],
  'POST transit/verify/:name/:option?': [['verify'], { input, signature: sealed }],
  'POST transit/encrypt/:name': [['encrypt'], { plaintext: input }],
  'POST transit/decrypt/:name': [['decrypt'], { ciphertext: sealed }],
  'POST transit/rewrap/:name': [['decrypt', 'encrypt'], { ciphertext: sealed }],
  'LIST transit/keys': ['nothing'],
  'GET transit/keys/:name': ['any'],
  'POST transit/keys/:name': [['create']],
  'DELETE transit/keys/:name': [['delete']],
  'POST transit/keys/:name/rotate': [['rotate'], { type: 'none' }],
  'POST transit/keys/:name/config': [['manage']],
  'POST transit/keys/:name/import': [['create']],
  'POST transit/keys/:name/import_version': [['import']],
  'POST transit/keys/:name/csr': [['sign']],
  'POST transit/keys/:name/set-certificate': [['manage']],
  'GET transit/wrapping_key': ['create or import'],
  'GET transit/export/public-key/:name/:option?': ['any'],
  'GET transit/export/certificate-chain/:name/:option?': ['any'],
  'GET auth/token/lookup-self': ['nothing'],
  'POST auth/token/lookup-self': ['nothing'],
};
const ROWS = ROUTES.map((route) => [`${route.method} ${route.path}`, route] as const);
const pathOf = ({ path }, name = 'k') => `/v1/${path.replace(':name', name).replace('/:option?', '')}`;

let server;
let admin;
let principals = 0;
const principalWith = async (allow, client = admin) => {
  const name = `p${principals++}`;
  return { name, token: (await client.createToken(name, { allow })).token };
};
beforeAll(async () => {
  server = await serveTransit();
  admin = await server.connect();
  await admin.importKey('k', known.pem);
});

it('has a row for each route', () => expect(ROWS.map(([name]) => name)).toEqual(Object.keys(NEEDS)));

describe.each(ROWS)('%s', (row, route) => {
  const [needs, body] = NEEDS[row];
  const send = (caller, name?) => server.call(route.method, pathOf(route, name), body, caller);

  it('needs a credential, and asks for no body without one', async () => {
    for (const token of ['', 'rsad_unknown']) expect((await send({ token })).status).toBe(403);
    const raw = server.raw();
    raw.socket.write(
      head(`${route.method} ${pathOf(route)}`, 'rsad_unknown', 'Content-Length: 9', 'Expect: 100-continue'),
    );
    await raw.closed;
    expect(raw.statuses()).toEqual([403]);
  });

  it('needs its grants, and leaves a record and a count', async () => {
    const on = (actions, pattern = 'k') => actions.map((action) => `${action}:${pattern}`);
    const allBut = (...left) =>
      on(
        ACTIONS.filter((action) => !left.includes(action)),
        '*',
      );
    const lacking = { nothing: [], any: [on(ACTIONS, 'other')], 'create or import': [allBut('create', 'import')] };
    const denied = lacking[needs] ?? [on(ACTIONS, 'other'), ...needs.map((action) => allBut(action))];
    for (const allow of denied) {
      const caller = await principalWith(allow);
      // The same, whether or not the key exists.
      for (const name of ['k', 'absent']) expect((await send(caller, name)).status).toBe(403);
      const outcomes = () =>
        server
          .calls()
          .filter(({ principal }) => principal === caller.name)
          .map(({ outcome }) => outcome);
      await expect.poll(outcomes).toEqual(['RSAD_R_PERMISSION_DENIED', 'RSAD_R_PERMISSION_DENIED']);
    }
    // The first call for the wrapping key generates it, which keys.test.ts waits for.
    if (needs === 'create or import') return;
    const count = () => server.metric('rsad_requests_total', `rpc="${route.rpc}"`);
    const caller = await principalWith({ nothing: [], any: ['verify:k'] }[needs] ?? on(needs));
    const before = await count();
    expect([200, 400, 404]).toContain((await send(caller)).status);
    expect(await count()).toBe(before + 1);
    await expect.poll(() => server.calls().some(({ principal }) => principal === caller.name)).toBe(true);
  });

  it("has its RPC's limits", async () => {
    const raw = server.raw();
    const length = `Content-Length: ${MESSAGE_LIMITS[route.rpc].bytes + 1}`;
    raw.socket.write(head(`${route.method} ${pathOf(route)}`, server.token(), length, 'Expect: 100-continue'));
    await raw.closed;
    expect(raw.statuses()).toEqual([413]);
    if (route.method === 'GET' || route.method === 'LIST') return;
    const padding = Array(MESSAGE_LIMITS[route.batches ? 'Batch' : route.rpc].fields).fill(0);
    expect((await server.call(route.method, pathOf(route), { padding })).error).toContain('fields and items');
  });
});

describe('under a rate limit', () => {
  let limited;
  let client;
  beforeAll(async () => {
    limited = await serveTransit({ args: ['--rate-limit', '40'] });
    client = await limited.connect();
    await client.importKey('k', known.pem);
  });

  it('charges for bytes, and then refuses every route, and gRPC too', async () => {
    const caller = await principalWith(['*:*'], client);
    expect((await limited.post('sign/k', { input: base64(Buffer.alloc(1_500_000)) }, caller)).status).toBe(200);
    for (const [row, route] of ROWS) {
      const { status, headers } = await limited.call(route.method, pathOf(route), NEEDS[row][1], caller);
      expect([row, status, headers['retry-after']]).toEqual([row, 429, '1']);
    }
    const viaGrpc = limited.connect({ token: caller.token, retryMs: 0 }).then((other) => other.getKey('k'));
    await expect(viaGrpc).rejects.toMatchObject({ code: 'RSAD_R_OVERLOADED' });
  });

  it('counts each item of a batch', async () => {
    const batch_input = Array(100).fill({ input });
    const { data } = await limited.post('sign/k', { batch_input }, await principalWith(['sign:k'], client));
    expect(data.batch_results[0]).toHaveProperty('signature');
    expect(data.batch_results[99].error).toContain('rate limit');
    const plaintexts = { batch_input: Array(100).fill({ plaintext: input }) };
    const partly = await limited.post('encrypt/k', plaintexts, await principalWith(['encrypt:k'], client));
    expect([partly.status, partly.data.batch_results[0].key_version]).toEqual([429, 1]);
  });
});

it('records both steps of a rewrap, and stops at once for a revoked token', async () => {
  const caller = await principalWith(['*:k']);
  const { ciphertext } = (await server.post('encrypt/k', { plaintext: input })).data;
  await server.post('rewrap/k', { ciphertext }, caller);
  const record = { key: 'k', version: 1, outcome: 'ok', peer: expect.stringMatching(/^127\.0\.0\.1:\d+$/) };
  await expect
    .poll(() => server.calls().filter(({ principal }) => principal === caller.name))
    .toMatchObject(['PrivateDecrypt', 'PublicEncrypt'].map((action) => ({ action, ...record })));

  const raw = server.raw();
  const body = JSON.stringify({ input });
  raw.socket.write(
    head('POST /v1/transit/sign/k', caller.token, `Content-Length: ${body.length}`, 'Expect: 100-continue'),
  );
  await expect.poll(raw.statuses).toEqual([100]);
  await admin.revokeToken(caller.name);
  raw.socket.write(body);
  await expect.poll(raw.statuses).toEqual([100, 403]);
});

it("takes a workload's JWT of several KiB as the token", async () => {
  const issuer = await startIssuer();
  await admin.createIssuer('ci', issuer.options);
  await admin.allowWorkload('job', { issuer: 'ci', claims: { sub: 'job' }, allow: ['sign:k'] });
  const token = await issuer.mint({ groups: 'g'.repeat(5000) });
  const twice = { token, headers: { authorization: `Bearer ${token}` } };
  expect((await server.post('sign/k', { input }, twice)).status).toBe(200);
  const { data } = await server.get('/v1/auth/token/lookup-self', { token });
  expect([data.display_name, data.ttl > 0]).toEqual(['job', true]);
});

it("keeps to a key's policy", async () => {
  const errorOf = async (path, body) => (await server.post(path, body)).error;
  await admin.importKey('signing', known.pem, { usages: ['sign'] });
  await admin.importKeyVersion('signing', nodeKey().pem);
  for (const route of ['decrypt', 'rewrap'])
    expect(await errorOf(`${route}/signing`, { ciphertext: sealed })).toContain('lacks the usage "decrypt"');
  expect(await errorOf('decrypt/k', { ciphertext: sealed, padding_scheme: 'pkcs1v15' })).toContain('"decrypt-pkcs1"');
  expect(await errorOf('sign/k/none', { input, prehashed: true, signature_algorithm: 'pkcs1v15' })).toContain('"raw"');
  expect(await errorOf('sign/signing', { input, key_version: 1 })).toContain('only version 2');
  await admin.disableKey('signing');
  for (const path of ['sign/signing', 'keys/signing/csr', 'keys/signing/rotate'])
    expect(await errorOf(path, { input })).toContain('disabled');
  const manager = await principalWith(['manage:k']);
  expect((await server.post('keys/k/config', { auto_rotate_period: '30d' }, manager)).error).toContain(
    '"rotate" grant',
  );
});

it('makes no ciphertext that the key could never open, unless its private half is elsewhere', async () => {
  const { ciphertext } = (await server.post('encrypt/k', { plaintext: input })).data;
  const padded = { plaintext: input, padding_scheme: 'pkcs1v15' };
  for (const answer of [
    await server.post('encrypt/k', padded),
    await server.post('rewrap/k', { ciphertext, encrypt_padding_scheme: 'pkcs1v15' }),
  ])
    expect(answer).toMatchObject({ status: 400, error: expect.stringContaining('"decrypt-pkcs1", so it could never') });
  await admin.importKey('theirs', known.publicPem);
  expect((await server.post('encrypt/theirs', padded)).status).toBe(200);
});

it("does not call it an outage when the key's policy refuses one item of a batch", async () => {
  const { ciphertext } = (await server.post('encrypt/k', { plaintext: input })).data;
  const batch_input = [{ ciphertext }, { ciphertext, padding_scheme: 'pkcs1v15' }];
  const { status, data } = await server.post('decrypt/k', { batch_input });
  expect([status, data.batch_results[0].plaintext]).toEqual([400, input]);
});

it("keeps to the server's policy", async () => {
  const strict = await serveTransit({ args: ['--strict'] });
  const errorOf = async (path, body) => (await strict.post(path, body)).error;
  expect(await errorOf('keys/s', { type: 'rsa-2048', exportable: true })).toContain('--forbid-export');
  const { data } = await strict.post('keys/s', { type: 'rsa-3072' });
  expect([data.supports_signing, data.supports_decryption]).toEqual([true, false]);
  expect(await errorOf('decrypt/s', { ciphertext: sealed })).toContain('lacks the usage');
  expect(await errorOf('encrypt/s', { plaintext: input })).toContain('could never decrypt');
  expect(await errorOf('sign/s/sha1', { input })).toContain('--forbid-weak-hashes');
  expect(await errorOf('verify/s/sha1', { input, signature: sealed })).toContain('--forbid-weak-hashes');
  expect(await errorOf('keys/t/import', { type: 'rsa-2048', public_key: nodeKey(1024).publicPem })).toContain(
    'too small',
  );
});
