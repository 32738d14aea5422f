import { constants, createHash, privateDecrypt, sign, verify } from 'node:crypto';
import { readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { decodeJwt } from 'jose';
import { beforeAll, expect, it } from 'vitest';
import { nodeKey, tempDir, tempFile } from '../support/files.js';
import { PLUGIN } from '../support/keys.js';
import { rsad, serve, type TestServer } from '../support/server.js';

const known = nodeKey();
const message = Buffer.from('a file\0\xff\n', 'latin1');
const file = tempFile('file', message);
let server: TestServer;
const json = async (args, options) => JSON.parse((await server.cli([...args, '--json'], options)).stdout);

beforeAll(async () => {
  server = await serve({ args: ['--plugin', PLUGIN] });
  const locked = known.privateKey.export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-256-cbc',
    passphrase: 'open sesame',
  });
  const args = [
    'key',
    'import',
    'k',
    '--passphrase-file',
    tempFile('phrase', 'open sesame\r\n'),
    '--exportable',
    '--label',
    'note=\u001b[2J',
  ];
  expect((await server.cli(args, { input: locked })).status).toBe(0);
});

it('signs and verifies files and standard input', async () => {
  const expected = sign('sha256', message, known.privateKey);
  expect((await server.cli(['sign', 'k', file])).bytes).toEqual(expected);
  expect(await json(['sign', 'k'], { input: message })).toEqual({
    key: 'k',
    version: 1,
    signature: expected.toString('base64'),
  });
  const asText = tempFile('signature', `${expected.toString('base64').replace(/.{64}/g, '$&\r\n')}\n`);
  expect((await server.cli(['verify', 'k', '-s', asText], { input: message })).status).toBe(0);
  expect(await server.cli(['verify', 'k', '-s', asText, '--json'], { input: 'other' })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('"valid": false'),
  });

  const pss = (await server.cli(['sign', 'k', file, '--pss', '--hash', 'SHA-384'])).bytes;
  expect(
    verify('sha384', message, { key: known.publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 48 }, pss),
  ).toBe(true);
  expect((await server.cli(['verify', 'k', file, '--pss', '--hash', 'sha384', '-s', '-'], { input: pss })).status).toBe(
    0,
  );
});

it('hashes a file that is larger than its heap as a stream', async () => {
  const large = tempFile('large', '');
  truncateSync(large, 300 * 2 ** 20);
  const hash = createHash('sha256');
  for (let i = 0; i < 300; i++) hash.update(Buffer.alloc(2 ** 20));
  const { bytes } = await server.cli(['sign', 'k', large], { env: { NODE_OPTIONS: '--max-old-space-size=64' } });
  const client = await server.connect();
  expect(await client.RSA_verify(672, hash.digest(), bytes, await client.openKey('k'))).toBe(true);
});

it('encrypts and decrypts, keeping a plain text to its owner', async () => {
  const { bytes } = await server.cli(['encrypt', 'k', file]);
  expect(privateDecrypt({ key: known.privateKey, oaepHash: 'sha256' }, bytes)).toEqual(message);
  const out = join(tempDir(), 'plain');
  await server.cli(['decrypt', 'k', '-o', out], { input: bytes });
  expect([readFileSync(out), statSync(out).mode & 0o777]).toEqual([message, 0o600]);
});

it('writes keys, tokens and requests', async () => {
  expect((await server.cli(['key', 'public', 'k'])).stdout).toBe(known.publicPem);
  expect(JSON.parse((await server.cli(['key', 'public', 'k', '--format', 'jwk'])).stdout)).toMatchObject(
    known.publicKey.export({ format: 'jwk' }),
  );
  expect((await server.cli(['key', 'export', 'k', '--unencrypted'])).stdout).toBe(known.pem);
  expect(decodeJwt((await server.cli(['jwt', 'sign', 'k'], { input: '\ufeff{"sub":"a"}\n' })).stdout.trim())).toEqual({
    sub: 'a',
  });
  expect((await server.cli(['key', 'csr', 'k'])).stdout).toContain('BEGIN CERTIFICATE REQUEST');
  const { stdout } = await server.cli(['key', 'list']);
  expect(stdout).toMatch(/^k +enabled +1 +2048 .*note=\\u\{1b\}\[2J$/m);
});

it('manages a key through its life', async () => {
  expect(
    await json([
      'key',
      'create',
      'life',
      '--primes',
      '3',
      '--usage',
      'sign,raw',
      '--engine',
      'first',
      '--rotate-every',
      '90d',
    ]),
  ).toMatchObject({
    primes: 3,
    usages: ['sign', 'raw'],
    engine: 'first',
    rotationPeriodSeconds: 7_776_000,
  });
  expect(await json(['key', 'rotate', 'life'])).toMatchObject({ version: 2, primes: 3 });
  expect(await json(['key', 'retire', 'life', '1'])).toMatchObject({ state: 'retired' });
  expect(await json(['key', 'update', 'life', '--label', 'a=b=c', '--jwks'])).toMatchObject({
    labels: { a: 'b=c' },
    jwks: true,
  });
  expect(await json(['key', 'flags', 'life', '--set', 'no-blinding', '--clear', '0x16'])).toMatchObject({
    names: ['NO_BLINDING'],
  });
  expect(await json(['key', 'disable', 'life'])).toMatchObject({ state: 'disabled', jwks: true });
  expect(await json(['key', 'delete', 'life'])).toMatchObject({ state: 'pending-deletion' });
  expect(await json(['key', 'restore', 'life'])).toMatchObject({ state: 'disabled' });
});

it('says what a life-cycle command did, and gives an undo that works', async () => {
  const say = async (line) => (await server.cli(line.split(' '))).stdout;
  const undo = (text) => say(/To undo.*: rsad (.*)/.exec(text)[1]);
  const created = await say('key create told --rotate-every 7d');
  expect(created).toMatch(/^rotation period +7 days$/m);
  expect(created).toMatch(/^flags +CACHE_PRIVATE, CACHE_PUBLIC$/m);
  expect(await say('key rotate told')).toMatch(/^Rotated told to version 2\.\nThis cannot be undone/);
  expect(await undo(await say('key retire told 1'))).toContain('Version 1 of told is no longer retired');
  expect(await undo(await say('key disable told'))).toContain('Enabled told');
  expect(await undo(await say('key delete told'))).toContain('Restored told: it will not be destroyed. It can be used');
  expect(await say('key update told --jwks --rotate-every 36h')).toContain(
    'rotates every 1 day 12 hours, publishes its JWKS',
  );
  expect(await say('key rotate told --staged')).toContain('Staged version 3 of told. It takes over from version 2 at');
  expect(await say('key delete told --wait 0')).toContain('This cannot be undone');
});

it('names the principal that an audit event concerns', async () => {
  await server.cli(['token', 'create', 'visitor']);
  await server.cli(['token', 'revoke', 'visitor']);
  expect((await server.cli(['audit', 'list'])).stdout).toMatch(
    /admin +CreatePrincipal .* visitor$[\s\S]*admin +RevokePrincipal .* visitor$/m,
  );
});

it('makes no FIPS claim, and keeps the name of that flag in JSON', async () => {
  const { stdout } = await server.cli(['method', 'list']);
  expect(stdout).toContain('not a FIPS validation');
  expect(stdout).not.toContain('FIPS_METHOD');
  expect(await json(['method', 'list'])).toContainEqual(expect.objectContaining({ flagNames: ['FIPS_METHOD'] }));
});

it('lists and chooses methods and engines', async () => {
  expect((await server.cli(['method', 'list'])).stdout).toMatch(/^unchecked +no +NO_CHECK +pub_enc/m);
  expect(await json(['engine', 'set-default', 'first'])).toEqual({ defaultEngine: 'first' });
  expect(await json(['engine', 'list'])).toContainEqual(
    expect.objectContaining({ id: 'first', default: true, method: 'own-mod-exp' }),
  );
  expect(await json(['engine', 'unregister', 'first'])).toEqual({ defaultEngine: null });
});

it('uses a token that it made, and sends the admin token to no other server', async () => {
  const token = (await server.cli(['token', 'create', 'signer', '--allow', 'sign:k', '--ttl', '1h'])).stdout;
  const asSigner = (args) => rsad([...args, '--address', server.address, '--token-file', tempFile('token', token)]);
  expect([(await asSigner(['sign', 'k', file])).status, (await asSigner(['token', 'list'])).status]).toEqual([0, 5]);
  const home = tempDir();
  await serve({ dataDir: join(home, 'rsad') });
  expect((await rsad(['key', 'list'], { env: { XDG_DATA_HOME: home } })).status).toBe(0);
  expect((await rsad(['key', 'list', '--address', server.address], { env: { XDG_DATA_HOME: home } })).stderr).toContain(
    'there is no access token',
  );
});

it.each([
  [['--help'], 0, /^$/],
  [['sing'], 2, /Did you mean sign/],
  [['sign', 'k', 'no-such-file'], 2, /cannot read no-such-file: it does not exist/],
  [['sign', 'k', '--hash', 'crc'], 2, /must be one of md5/],
  [['verify', 'k', '-s', '-'], 2, /only one input/],
  [['key', 'import', 'x', '/dev/zero'], 2, /limit is 1 MiB/],
  [['key', 'import', 'x'], 2, /the file is empty/],
  [['encrypt', 'k', PLUGIN], 2, /take at most 190/],
  [['key', 'show', 'absent', '--json'], 3, /^\{"error":\{"code":"RSAD_R_KEY_NOT_FOUND"/],
  [['key', 'create', 'k'], 4, /key exists/],
  [['key', 'list', '--data-dir', '/nonexistent'], 6, /no server is running/],
  [['decrypt', 'k', '--padding', 'pkcs1'], 7, /lacks the usage "decrypt-pkcs1"/],
])('ends %j with %i', async (args, status, words) => {
  expect(await server.cli(args)).toMatchObject({ status, stderr: expect.stringMatching(words) });
});
