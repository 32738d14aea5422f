// What a caller cannot make the server spend, and what a revoked one cannot finish.
import { once } from 'node:events';
import { chmodSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:http2';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { codeOf, nodeKey, tempDir } from '../support/files.js';
import { PLUGIN } from '../support/keys.js';
import { framed, METHODS, rawClient } from '../support/raw.js';
import { serve } from '../support/server.js';

let server;
let admin;
beforeAll(async () => {
  server = await serve({ args: ['--plugin', PLUGIN] });
  admin = await server.connect();
  await admin.createKey('k', { exportable: true });
});

/** A call whose body the test sends when it likes. */
function open(rpc, token) {
  const session = connect(`http://${server.address}`);
  const call = session.request({
    ...{ ':method': 'POST', ':path': METHODS[rpc].path, 'content-type': 'application/grpc', te: 'trailers' },
    ...(token && { authorization: `Bearer ${token}` }),
  });
  const ended = once(call, 'response').then(([headers]) => {
    session.destroy();
    return [Number(headers['grpc-status']), decodeURIComponent(headers['grpc-message'])];
  });
  return { call: call.on('error', () => {}), ended };
}

test('a stranger is refused before its body has arrived', async () => {
  const { call, ended } = open('Batch');
  call.write(framed(Buffer.alloc(10), 2_000_000));
  expect(await ended).toEqual([16, expect.stringContaining('no token')]);
});

test('a body that arrives after a revocation is refused', async () => {
  const { token } = await admin.createToken('late', { allow: ['sign:k'] });
  const { call, ended } = open('GetKey', token);
  await admin.getKey('k');
  await admin.revokeToken('late');
  call.end(framed(METHODS.GetKey.requestSerialize({ name: 'k' })));
  expect(await ended).toEqual([16, expect.stringContaining('revoked')]);
});

test('a million empty operations are refused', async () => {
  const { call, ended } = open('Batch', server.token());
  call.end(framed(Buffer.alloc(2_000_000, Buffer.from([0x0a, 0]))));
  expect((await ended)[1]).toContain('at most 256 operations');
});

test("a revoked principal's queued work does not run", async () => {
  const { token } = await admin.createToken('leaver', { allow: ['create:left-*'] });
  const raw = rawClient(server.address, token);
  const calls = Array.from({ length: 12 }, (_, i) => raw.call('CreateKey', { name: `left-${i}`, bits: 3072 }));
  await expect.poll(() => server.metric('rsad_queue_depth', 'background')).toBeGreaterThan(0);
  await admin.revokeToken('leaver');
  const names = async () => (await admin.listKeys()).keys.map(({ name }) => name);
  const atRevocation = await names();
  expect((await Promise.all(calls)).map(({ code }) => code)).toContain(16);
  expect(await names()).toEqual(atRevocation);
});

test('setting or clearing a rotation schedule needs the rotate grant', async () => {
  const { token } = await admin.createToken('maker', { allow: ['create:m*', 'manage:k'] });
  const raw = rawClient(server.address, token);
  for (const [rpc, request] of [
    ['CreateKey', { name: 'm', settings: { rotationPeriodSeconds: 86_400 } }],
    ['UpdateKey', { name: 'k', rotationPeriodSeconds: { value: 0 } }],
  ])
    expect((await raw.call(rpc, request)).details).toContain('no "rotate" grant');
});

test('an export over an existing file takes away the access of others', async () => {
  const out = join(tempDir(), 'key.pem');
  writeFileSync(out, '');
  chmodSync(out, 0o644);
  expect((await server.cli(['key', 'export', 'k', '--unencrypted', '--out', out])).status).toBe(0);
  expect(statSync(out).mode & 0o777).toBe(0o600);
});

test('RSAD_DATA_DIR alone does not send the admin token to another server', async () => {
  const other = await serve();
  expect((await server.cli(['key', 'list', '--address', other.address])).stderr).toContain('there is no access token');
});

test("a whole copy is no way to a plugin's method without its grant", async () => {
  await admin.importKey('plugged', nodeKey().pem, { exportable: true, method: 'moody' });
  const { token } = await admin.createToken('copier', { allow: ['export:plugged', 'read:plugged'] });
  const user = await server.connect({ token });
  expect(await codeOf(user.EVP_PKEY_dup(await user.openKey('plugged')))).toBe('RSA_R_RSA_OPERATIONS_NOT_SUPPORTED');
});
