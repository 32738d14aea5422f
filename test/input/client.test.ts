// What the client is given is what is used, or the call is refused.
import { createSecretKey, privateDecrypt, sign, subtle } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, NID_sha256, RSA_PKCS1_OAEP_PADDING as OAEP } from 'rsad/client';
import * as core from 'rsad/core';
import { beforeAll, expect, it, vi } from 'vitest';
import { codeOf, nodeKey, sha256, tempDir } from '../support/files.js';
import { describeWith, program } from '../support/requires.js';
import { run, serve, type TestServer } from '../support/server.js';

const known = nodeKey();
const digest = sha256('hello');
const expected = sign('sha256', Buffer.from('hello'), known.privateKey);
let server: TestServer;
let client;
beforeAll(async () => {
  server = await serve();
  client = await server.connect();
  await client.importKey('k', known.pem);
});
const refusal = (words) => ({ code: 'ERR_R_PASSED_INVALID_ARGUMENT', message: expect.stringContaining(words) });

it.each([
  ['"expiresInSeconds"', () => client.signJwt('k', {}, { expiresIn: '1h' })],
  ['"alg"', () => client.signJwt('k', {}, { algorithm: 'PS256' })],
  ['"header"', () => client.signJwt('k', {}, { keyid: 'a' })],
  ['put "aud" in the claims', () => client.signJwt('k', {}, { audience: 'a' })],
  ['"bits"', () => client.createKey('x', { modulusLength: 4096 })],
  ['"usages"', () => client.createKey('x', { usage: ['sign'] })],
  ['"exportable"', () => client.createKey('x', { exprotable: true })],
  ['a plain object', () => client.createKey('x', 4096)],
  ['a plain object', () => client.createKey('x', { labels: new Map([['a', 'b']]) })],
  ['a plain object', () => client.getKey('k', AbortSignal.abort())],
  ['"md"', () => client.RSA_public_encrypt(digest, 'k', OAEP, { oaepHash: 'sha256' })],
  ['"timeoutMs"', () => client.RSA_size('k', { timeout: 5 })],
  ['openKey', () => client.RSA_sign(NID_sha256, digest, 'k', { version: 1 })],
  ['"passphrase"', () => client.readKey(known.pem, { password: 'a' })],
  ['"labels"', () => client.updateKey('k', { tags: { a: 'b' } })],
  ['"staged"', () => client.rotateKey('k', { stage: true })],
  ['"ttlSeconds"', () => client.createToken('x', { ttl: 60 })],
  ['"altNames"', () => client.createCsr('k', { subject: '/CN=a', san: ['DNS:a'] })],
  ['await', () => client.RSA_sign(NID_sha256, Promise.resolve(digest), 'k')],
  ['await', () => client.RSA_size(Promise.resolve('k'))],
  ['not PEM', () => client.signJwt(known.pem, {})],
  ['lone surrogate', () => client.updateKey('k', { labels: { a: '\ud800' } })],
  ['not a secret one', () => client.importKey('x', createSecretKey(digest))],
])('refuses a mistake, and says %s (%#)', (words, call) => expect(call()).rejects.toMatchObject(refusal(words)));

it("refuses another library's option in core too", () => {
  const rsa = core.readKey(known.pem);
  for (const operate of [core.RSA_public_encrypt, core.RSA_private_decrypt])
    expect(() => operate(digest, rsa, OAEP, { oaepHash: 'sha256' })).toThrow('use "md"');
});

it('warns once of any other option', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  for (let i = 0; i < 3; i++) await client.signJwt('k', {}, { traceId: i, algorithm: undefined });
  expect(await Promise.all(['k'].map(client.getKey))).toMatchObject([{ name: 'k' }]);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('"traceId"'), { code: 'RSAD_UNKNOWN_OPTION' }]]);
  warn.mockRestore();
});

it("takes a key's name wherever it takes a handle", async () => {
  expect(await client.RSA_sign(NID_sha256, digest, 'k')).toEqual(expected);
  const sealed = await client.RSA_public_encrypt(digest, 'k', OAEP, { md: NID_sha256 });
  expect(privateDecrypt({ key: known.privateKey, oaepHash: 'sha256' }, sealed)).toEqual(digest);
  await client.RSA_set_ex_data('k', 0, digest);
  await client.RSA_free('k');
  expect(await client.RSA_get_ex_data('k', 0)).toEqual(digest);
  expect(await codeOf(client.RSA_bits('absent'))).toBe('RSAD_R_KEY_NOT_FOUND');
});

it("takes WebCrypto's bytes, and the platform's key objects", async () => {
  const buffer = await subtle.digest('SHA-256', Buffer.from('hello'));
  expect(await client.RSA_sign(NID_sha256, buffer, 'k')).toEqual(expected);
  expect(core.RSA_sign(NID_sha256, new DataView(buffer), core.readKey(known.pem))).toEqual(expected);

  const jwk = known.privateKey.export({ format: 'jwk' });
  const cryptoKey = (extractable) =>
    subtle.importKey('jwk', jwk, { name: 'RSA-PSS', hash: 'SHA-256' }, extractable, ['sign']);
  for (const [i, key] of [known.privateKey, jwk, await cryptoKey(true)].entries())
    expect(await client.RSA_sign(NID_sha256, digest, await client.importKey(`form-${i}`, key))).toEqual(expected);
  expect(await client.RSA_verify(NID_sha256, digest, expected, await client.readKey(known.publicKey))).toBe(true);
  await expect(client.readKey(await cryptoKey(false))).rejects.toMatchObject(refusal('extractable'));
});

it('frees a scratch key and closes a client at the end of `await using`', async () => {
  const before = await server.metric('rsad_requests_total', '"Free"');
  let kept;
  {
    await using own = await server.connect();
    await using scratch = await own.readKey(known.pem);
    await using freedEarly = await own.RSA_new();
    await own.RSA_free(freedEarly);
    kept = { own, scratch };
  }
  expect(await server.metric('rsad_requests_total', '"Free"')).toBe(before + 2);
  expect(await codeOf(client.RSA_size(kept.scratch))).toBe('RSAD_R_KEY_FREED');
  expect(await codeOf(kept.own.whoAmI())).toBe('RSAD_R_CANCELLED');
});

it("keeps a client's errors out of core's queue", async () => {
  core.ERR_clear_error();
  await client.ERR_clear_error();
  const empty = await client.RSA_new();
  const failing = () => {
    throw new Error('stop');
  };
  const codes = await Promise.all(
    [
      client.RSA_sign(NID_sha256, 'text', 'k'),
      client.getKey('k', { timeoutMs: -1 }),
      client.importKey('x', Buffer.alloc(2 ** 20 + 1)),
      client.RSA_generate_key_ex(empty, 2048, null, failing),
      connect({ address: 'no port' }),
    ].map(codeOf),
  );
  expect(codes).not.toContain('ok');
  expect(core.ERR_peek_error()).toBe(0);
  expect(await client.ERR_peek_error()).not.toBe(0);
});

describeWith('a PKCS #12 file with two keys', [program('keytool', ['-help'], 'default-jre-headless')], () => {
  it('gives the key that the alias names', async () => {
    const path = join(tempDir(), 'two.p12');
    for (const [alias, bits] of [
      ['first', 2048],
      ['second', 2560],
    ]) {
      const flags = `-genkeypair -keyalg RSA -keysize ${bits} -alias ${alias} -dname CN=a -storepass secret -keystore`;
      expect((await run('keytool', [...flags.split(' '), path])).status).toBe(0);
    }
    const [file, passphrase] = [readFileSync(path), 'secret'];
    await expect(client.importKey('two', file, { passphrase })).rejects.toThrow('second');
    await expect(client.importKey('two', file, { passphrase, alias: 'third' })).rejects.toThrow('second');
    expect(await client.RSA_bits(await client.readKey(file, { passphrase, alias: 'first' }))).toBe(2048);
    const args = ['key', 'import', 'two', path, '--alias', 'second', '--json'];
    const { stdout } = await server.cli(args, { env: { RSAD_PASSPHRASE: passphrase } });
    expect(JSON.parse(stdout)).toMatchObject({ bits: 2560, hasPrivateKey: true });
  });
});
