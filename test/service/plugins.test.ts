import { sign } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NID_sha256 } from 'rsad/client';
import * as core from 'rsad/core';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256, tempDir, tempFile } from '../support/files.js';
import { load, mood, PLUGIN, times } from '../support/keys.js';
import { ROOT } from '../support/requires.js';
import { serve, type TestServer } from '../support/server.js';

const EXAMPLE = join(ROOT, 'examples/expiring.js');
const known = nodeKey();
const digest = sha256('m');
const expected = sign('sha256', Buffer.from('m'), known.privateKey);

describe('a server with plugins', () => {
  const log = tempFile('calls', '');
  let server: TestServer;
  let client;
  beforeAll(async () => {
    server = await serve({
      args: ['--plugin', PLUGIN, '--plugin', EXAMPLE, '--operation-timeout', '2'],
      env: { TEST_PLUGIN_LOG: log },
    });
    client = await server.connect();
  });

  it('lists methods and engines with their flags and slots', async () => {
    const slots = ['pub_enc', 'pub_dec', 'priv_enc', 'priv_dec', 'mod_exp', 'bn_mod_exp', 'init', 'finish', 'sign'];
    const mirror = { name: 'mirror', flags: 0x400, slots, loaded: true };
    expect(await client.listMethods()).toContainEqual(mirror);
    expect(await client.listEngines()).toContainEqual({ id: 'second', name: 'The second engine', method: mirror });
  });

  it.each([
    ['kills its worker', 2],
    ['hangs', 3],
  ])('charges a slot that %s to that call alone', async (_what, n) => {
    const rsa = await client.importKey(`moody-${n}`, known.pem, { method: 'moody' });
    const before = await server.metric('rsad_worker_restarts_total');
    const codes = await times(60, (i) => codeOf(client.RSA_sign(NID_sha256, mood(i === 3 ? n : 0), rsa)));
    expect(codes).toEqual(codes.map((_, i) => (i === 3 ? 'RSAD_R_WORKER_FAILED' : 'ok')));
    expect((await server.metric('rsad_worker_restarts_total')) - before).toBe(1);
  });

  it('switches a key between methods 100 times under concurrent signing', async () => {
    const rsa = await client.importKey('busy', known.pem);
    const other = await server.connect();
    const theirs = await other.openKey('busy');
    const signing = load(8, async () => expect(await other.RSA_sign(NID_sha256, digest, theirs)).toEqual(expected));
    for (let i = 0; i < 100; i++) {
      await client.RSA_set_method(rsa, ['own-mod-exp', 'own-bn-mod-exp', 'OpenSSL PKCS#1 RSA'][i % 3]);
      expect(await client.RSA_sign(NID_sha256, digest, rsa)).toEqual(expected);
    }
    expect((await signing.stop()).failures).toEqual([]);
    expect(
      await server.metric('rsad_operation_duration_seconds_count', '"sign"', 'own-bn-mod-exp'),
    ).toBeGreaterThanOrEqual(33);
  });

  it("shows one client's change to the next operation of another, on every worker", async () => {
    const other = await server.connect();
    const [mine, theirs] = [
      await client.importKey('shared', known.pem, { method: 'mirror' }),
      await other.openKey('shared'),
    ];
    for (const greeting of ['one', 'two']) {
      await client.RSA_set_ex_data(mine, await client.RSA_get_ex_new_index('greeting'), Buffer.from(greeting));
      const seen = await times(20, async () => JSON.parse(await other.RSA_sign(NID_sha256, digest, theirs)).greeting);
      expect(new Set(seen)).toEqual(new Set([greeting]));
    }
  });

  it('loads a key once in each worker, and finishes it when the key is destroyed', async () => {
    const rsa = await client.readKey(known.pem);
    await client.RSA_set_method(rsa, 'watched');
    const count = (word) =>
      readFileSync(log, 'utf8')
        .split('\n')
        .filter((line) => line === word).length;
    await times(50, () => client.RSA_sign(NID_sha256, digest, rsa));
    expect([count('init'), count('finish')]).toEqual([3, 1]);
    await client.RSA_free(rsa);
    await expect.poll(() => count('finish')).toBe(3);
  });

  it('skips the pair check of an import only for RSA_METHOD_FLAG_NO_CHECK', async () => {
    const jwk = JSON.stringify({
      ...known.privateKey.export({ format: 'jwk' }),
      n: nodeKey().publicKey.export({ format: 'jwk' }).n,
    });
    expect(await codeOf(client.importKey('odd', jwk))).toBe('RSA_R_N_DOES_NOT_EQUAL_P_Q');
    expect(await codeOf(client.importKey('odd', jwk, { method: 'unchecked' }))).toBe('ok');
  });

  it('limits ex_data, and loses nothing at the limit', async () => {
    const rsa = await client.RSA_new();
    await client.RSA_set_ex_data(rsa, 1, Buffer.alloc(65_536));
    expect(await codeOf(client.RSA_set_ex_data(rsa, 2, Buffer.alloc(1)))).toBe('RSAD_R_INPUT_TOO_LARGE');
    expect(await client.RSA_get_ex_data(rsa, 1)).toHaveLength(65_536);
  });

  it('runs the example, from the command line', async () => {
    await client.importKey('dated', known.pem);
    const signs = async () => (await server.cli(['sign', 'dated'], { input: 'm' })).bytes.equals(expected);
    expect((await server.cli(['key', 'set-method', 'dated', 'expiring'])).stdout).toMatch(/method +expiring/);
    for (const [date, allowed] of [
      ['2999-01-01', true],
      ['2001-01-01', false],
    ]) {
      await server.cli(['key', 'ex-data', 'set', 'dated', 'not-after'], { input: `${date}\n` });
      expect(await signs()).toBe(allowed);
    }
  });
});

it('keeps method, flags, ex_data and defaults through restarts, with plugins and without', async () => {
  let server = await serve({ args: ['--plugin', PLUGIN] });
  let client = await server.connect();
  const restart = async (...args) => {
    await server.stop('SIGKILL');
    server = await serve({ dataDir: server.dataDir, args });
    client = await server.connect();
  };
  const rsa = await client.importKey('kept', known.pem, { engine: 'second' });
  const [greeting, mine] = [await client.RSA_get_ex_new_index('greeting'), await client.RSA_get_ex_new_index('mine')];
  await client.RSA_set_ex_data(rsa, greeting, Buffer.from('hello'));
  await client.RSA_set_flags(rsa, core.RSA_FLAG_CHECKED);
  await client.ENGINE_set_default_RSA('first');
  const seen = JSON.parse(await client.RSA_sign(NID_sha256, digest, rsa));
  expect(seen).toMatchObject({ flags: 0x800, greeting: 'hello' });

  // Another plugin now loads first, and must not shift the indexes.
  await restart('--plugin', EXAMPLE, '--plugin', PLUGIN);
  expect(JSON.parse(await client.RSA_sign(NID_sha256, digest, rsa))).toEqual(seen);
  expect([await client.RSA_get_ex_new_index('mine'), await client.RSA_get_ex_new_index('not-after')]).toEqual([
    mine,
    mine + 1,
  ]);
  expect((await client.ENGINE_get_default_RSA()).id).toBe('first');

  await restart();
  await expect(client.RSA_sign(NID_sha256, digest, rsa)).rejects.toMatchObject({
    code: 'RSAD_R_METHOD_NOT_LOADED',
    message: expect.stringContaining('"second"'),
  });
  expect(await codeOf(client.RSA_new())).toBe('RSAD_R_METHOD_NOT_LOADED');
  expect(await client.RSA_get_method(rsa)).toMatchObject({ name: 'mirror', loaded: false });
  await client.RSA_set_method(rsa, await client.RSA_PKCS1_OpenSSL());
  await client.ENGINE_unregister_RSA('first');
  expect(await client.RSA_sign(NID_sha256, digest, rsa)).toEqual(expected);
  expect(await client.RSA_get_ex_data(rsa, greeting)).toEqual(Buffer.from('hello'));
  expect(await codeOf(client.RSA_new())).toBe('ok');
});

it('loads a plugin by its package name, from beside the config file', async () => {
  const project = tempDir();
  const directory = join(project, 'node_modules/@acme/rsad-plugin');
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, 'package.json'), JSON.stringify({ type: 'module', exports: { import: './main.js' } }));
  writeFileSync(join(directory, 'main.js'), readFileSync(EXAMPLE));
  writeFileSync(join(project, 'rsad.json'), JSON.stringify({ plugin: ['@acme/rsad-plugin'] }));
  const client = await (await serve({ args: ['--config', join(project, 'rsad.json')] })).connect();
  expect((await client.methodByName('expiring')).loaded).toBe(true);
});
