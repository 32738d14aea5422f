// Named keys: their policy and life cycle. Scratch keys: their privacy, quota and lease.
import { readFileSync } from 'node:fs';
import * as c from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256, tempFile } from '../support/files.js';
import { mood, PLUGIN, times } from '../support/keys.js';
import { serve, type TestServer } from '../support/server.js';

const { NID_sha256, RSA_NO_PADDING, RSA_PKCS1_OAEP_PADDING: OAEP, RSA_PKCS1_PADDING } = c;
const known = nodeKey();
const digest = sha256('m');
const log = tempFile('calls', '');
let server: TestServer;
let client;
const sign = (rsa, options) => client.RSA_sign(NID_sha256, digest, rsa, options);

beforeAll(async () => {
  const args = ['--plugin', PLUGIN, '--min-generate-bits', '512', '--scratch-lease', '2', '--scratch-quota', '5'];
  server = await serve({ args, env: { TEST_PLUGIN_LOG: log } });
  client = await server.connect();
});

describe('creating', () => {
  it('has one winner among fifty', async () => {
    const codes = await times(50, () => codeOf(client.createKey('contested')));
    expect(codes.toSorted()).toEqual([...Array(49).fill('RSAD_R_KEY_EXISTS'), 'ok']);
  });

  it('acts once for a repeated create or rotate', async () => {
    await times(3, () => client.createKey('once', { bits: 1024, requestId: 'a' }));
    await times(3, () => client.rotateKey('once', { requestId: 'a' }));
    expect(await client.rotateKey('once', { requestId: 'a' })).toMatchObject({
      version: 2,
      latestVersion: 2,
      bits: 1024,
    });
    expect(await codeOf(client.createKey('once', { requestId: 'b' }))).toBe('RSAD_R_KEY_EXISTS');
  });

  it.each([
    ['', {}, 'RSAD_R_INVALID_NAME'],
    ['x'.repeat(129), {}, 'RSAD_R_INVALID_NAME'],
    ['x'.repeat(128), { bits: 512 }, 'ok'],
    ["x'; drop table keys", {}, 'RSAD_R_INVALID_NAME'],
    ['small', { bits: 511 }, 'RSA_R_KEY_SIZE_TOO_SMALL'],
    ['zero', { bits: 0 }, 'RSA_R_KEY_SIZE_TOO_SMALL'],
    ['large', { bits: 8193 }, 'RSA_R_MODULUS_TOO_LARGE'],
    ['primes', { primes: 4 }, 'RSA_R_KEY_PRIME_NUM_INVALID'],
    ['useless', { usages: [] }, 'ERR_R_PASSED_INVALID_ARGUMENT'],
    ['truthy', { exportable: 'false' }, 'ERR_R_PASSED_INVALID_ARGUMENT'],
    ['labelled', { labels: { a: 'x'.repeat(257) } }, 'ERR_R_PASSED_INVALID_ARGUMENT'],
    ['engine', { engine: 'none' }, 'ENGINE_R_NO_SUCH_ENGINE'],
  ])('of %j with %j gives %s', async (name, options, code) =>
    expect(await codeOf(client.createKey(name, options))).toBe(code),
  );

  it('imports a public key, which only verifies and encrypts, and refuses a small one', async () => {
    const [pair, half] = [await client.importKey('pair', known.pem), await client.importKey('half', known.publicPem)];
    expect(await client.RSA_verify(NID_sha256, digest, await sign(pair), half)).toBe(true);
    expect([await codeOf(sign(half)), await codeOf(client.rotateKey('half'))]).toEqual([
      'RSA_R_MISSING_PRIVATE_KEY',
      'RSA_R_MISSING_PRIVATE_KEY',
    ]);
    expect((await client.getKey('half')).fingerprint).toBe(
      sha256(known.publicKey.export({ type: 'spki', format: 'der' })).toString('hex'),
    );
    expect(await codeOf(client.importKey('tiny', nodeKey(1016).pem))).toBe('RSA_R_KEY_SIZE_TOO_SMALL');
  });
});

describe('policy', () => {
  it.each(['batch', 'unary', 'stream'])('enforces usages over %s, whatever the method', async (transport) => {
    const via = await server.connect({ transport });
    const block = Buffer.alloc(256, 1);
    const attempts = (rsa, ciphertext) => ({
      sign: [
        via.RSA_sign(NID_sha256, digest, rsa),
        via.RSA_sign_pss_mgf1(rsa, digest, NID_sha256, null, -1),
        via.signJwt(rsa, {}),
        via.createCsr(rsa, { subject: '/CN=a' }),
      ],
      decrypt: [via.RSA_private_decrypt(ciphertext, rsa, OAEP)],
      'decrypt-pkcs1': [via.RSA_private_decrypt(ciphertext, rsa, RSA_PKCS1_PADDING)],
      raw: [
        via.RSA_private_decrypt(block, rsa, RSA_NO_PADDING),
        via.RSA_private_encrypt(block, rsa, RSA_NO_PADDING),
        via.RSA_private_encrypt(digest, rsa, RSA_PKCS1_PADDING),
      ],
    });
    for (const usage of ['sign', 'decrypt', 'decrypt-pkcs1', 'raw']) {
      const rsa = await via.importKey(`${transport}-${usage}`, known.pem, { usages: [usage] });
      await via.RSA_set_method(rsa, 'own-mod-exp');
      const tried = Object.entries(attempts(rsa, await via.RSA_public_encrypt(digest, rsa, OAEP))).map(
        ([needs, calls]) => [needs, calls.map(codeOf)],
      );
      for (const [needs, codes] of tried)
        expect(new Set(await Promise.all(codes))).toEqual(
          new Set([needs === usage ? 'ok' : 'RSAD_R_USAGE_NOT_ALLOWED']),
        );
    }
  });

  const exits = (rsa) =>
    [
      client.RSA_get0_factors(rsa),
      client.RSA_get0_crt_params(rsa),
      client.i2d_RSAPrivateKey(rsa),
      client.PEM_write_bio_RSAPrivateKey(rsa),
      client.RSAPrivateKey_dup(rsa).then((copy) => client.RSA_free(copy)),
      client.EVP_PKEY_dup(rsa).then((copy) => client.RSA_free(copy)),
      client.exportKey(rsa, { unencrypted: true }),
    ].map(codeOf);

  it('lets a key leave only while it is exportable', async () => {
    const rsa = await client.importKey('leaving', known.pem, { exportable: true });
    expect(await Promise.all(exits(rsa))).toEqual(Array(7).fill('ok'));
    expect((await client.RSA_get0_key(rsa)).d).toBe(known.numbers.d);
    expect(await codeOf(client.exportKey(rsa))).toBe('PEM_R_BAD_PASSWORD_READ');
    const exported = await client.exportKey(rsa, { passphrase: 'sesame' });
    expect(exported.toString()).toContain('BEGIN ENCRYPTED PRIVATE KEY');
    expect(await sign(await client.importKey('returned', exported, { passphrase: 'sesame' }))).toEqual(await sign(rsa));

    await client.updateKey('leaving', { exportable: false });
    expect(await Promise.all(exits(rsa))).toEqual(Array(7).fill('RSAD_R_KEY_NOT_EXPORTABLE'));
    expect(await codeOf(client.RSA_get0_multi_prime_factors(rsa))).toBe('RSAD_R_KEY_NOT_EXPORTABLE');
    expect(await client.RSA_get0_key(rsa)).toEqual({ n: known.numbers.n, e: 65537n, d: null });
    expect(await codeOf(client.updateKey('leaving', { exportable: true }))).toBe('RSAD_R_CHANGE_NOT_ALLOWED');
  });

  it('lets usages narrow, and never widen', async () => {
    const rsa = await client.importKey('narrow', known.pem);
    await client.updateKey('narrow', { usages: ['decrypt'] });
    expect(await codeOf(sign(rsa))).toBe('RSAD_R_USAGE_NOT_ALLOWED');
    expect(await codeOf(client.updateKey('narrow', { usages: ['decrypt', 'sign'] }))).toBe('RSAD_R_CHANGE_NOT_ALLOWED');
  });

  it("never overwrites a named key's numbers, nor frees it", async () => {
    const rsa = await client.importKey('fixed', known.pem);
    const changes = [
      client.RSA_generate_key_ex(rsa, 2048),
      client.RSA_set0_key(rsa, null, 3n),
      client.RSA_set0_factors(rsa, 3n, 5n),
      client.RSA_set0_crt_params(rsa, 1n, 1n, 1n),
    ];
    expect(await Promise.all(changes.map(codeOf))).toEqual(Array(4).fill('RSAD_R_KEY_IS_IMMUTABLE'));
    await client.RSA_free(rsa);
    expect(await sign(await client.openKey('fixed'))).toHaveLength(256);
  });
});

describe('the life cycle', () => {
  it('signs with the primary, and verifies and decrypts with old versions until they are retired', async () => {
    const rsa = await client.createKey('turning', { bits: 1024 });
    const [signature, ciphertext] = [await sign(rsa), await client.RSA_public_encrypt(digest, rsa, OAEP)];
    await client.rotateKey('turning');
    await client.rotateKey('turning');
    const used = [];
    const onKeyVersion = (version) => used.push(version);
    const old = await client.openKey('turning', { version: 1 });
    await sign(rsa, { onKeyVersion });
    for (const handle of [rsa, old]) {
      expect(await client.RSA_verify(NID_sha256, digest, signature, handle, { onKeyVersion })).toBe(true);
      expect(await client.RSA_private_decrypt(ciphertext, handle, OAEP, { onKeyVersion })).toEqual(digest);
    }
    expect(used).toEqual([3, 1, 1, 1, 1]);
    expect(
      await client.RSA_verify(NID_sha256, digest, signature, await client.openKey('turning', { version: 2 })),
    ).toBe(false);
    expect([await codeOf(sign(old)), await codeOf(client.openKey('turning', { version: 4 }))]).toEqual([
      'RSAD_R_VERSION_NOT_PRIMARY',
      'RSAD_R_VERSION_NOT_FOUND',
    ]);

    expect(await codeOf(client.retireKeyVersion('turning', 3))).toBe('RSAD_R_CHANGE_NOT_ALLOWED');
    await client.retireKeyVersion('turning', 1);
    expect(await client.RSA_verify(NID_sha256, digest, signature, rsa)).toBe(false);
    expect(await codeOf(client.RSA_private_decrypt(ciphertext, old, OAEP))).toBe('RSAD_R_VERSION_RETIRED');
    expect((await client.listKeyVersions('turning')).versions.map(({ state }) => state)).toEqual([
      'primary',
      'active',
      'retired',
    ]);
    await client.retireKeyVersion('turning', 1, { undo: true });
    expect(await client.RSA_private_decrypt(ciphertext, old, OAEP)).toEqual(digest);
  });

  it('rotates and lists a key with many versions', async () => {
    const count = Number(process.env.TEST_VERSIONS ?? 120);
    await client.createKey('many', { bits: 512 });
    for (let i = 1; i < count; i++) await client.rotateKey('many');
    const numbers = [];
    for (let page = { nextPageToken: undefined }; page.nextPageToken !== null; ) {
      page = await client.listKeyVersions('many', { pageSize: 40, pageToken: page.nextPageToken });
      numbers.push(...page.versions.map(({ version }) => version));
    }
    expect(numbers).toEqual(Array.from({ length: count }, (_, i) => count - i));
  });

  it('rotates on a schedule until that is ended', async () => {
    await client.createKey('scheduled', { bits: 512, rotationPeriodSeconds: 1 });
    await expect.poll(async () => (await client.getKey('scheduled')).version).toBeGreaterThanOrEqual(3);
    expect(await client.updateKey('scheduled', { rotationPeriodSeconds: 0 })).toMatchObject({
      rotationPeriodSeconds: null,
      rotateAt: null,
    });
  });

  it('starts no operation after a disable has returned, not even a queued one', async () => {
    const rsa = await client.importKey('stopping', known.pem, { method: 'moody' });
    const started = () => readFileSync(log, 'utf8').split('mood 5').length - 1;
    const calls = times(500, () => codeOf(client.RSA_sign(NID_sha256, mood(5), rsa)));
    await expect.poll(started).toBeGreaterThan(0);
    await client.disableKey('stopping');
    const atDisable = started();
    expect(new Set(await calls)).toEqual(new Set(['ok', 'RSAD_R_KEY_DISABLED']));
    expect(started()).toBe(atDisable);
    expect(await codeOf(client.rotateKey('stopping'))).toBe('RSAD_R_KEY_DISABLED');
    await client.enableKey('stopping');
    expect(await codeOf(client.RSA_sign(NID_sha256, mood(0), rsa))).toBe('ok');
  });

  it('can restore a deleted key until its wait is over, and then frees its name', async () => {
    const rsa = await client.importKey('doomed', known.pem);
    const { deleteAt } = await client.deleteKey('doomed');
    expect(Math.round((deleteAt - Date.now()) / 86_400_000)).toBe(7);
    expect([await codeOf(sign(rsa)), await codeOf(client.createKey('doomed'))]).toEqual([
      'RSAD_R_KEY_PENDING_DELETION',
      'RSAD_R_KEY_EXISTS',
    ]);
    expect((await client.restoreKey('doomed')).state).toBe('enabled');
    await sign(rsa);
    await client.deleteKey('doomed', { waitSeconds: 1 });
    await expect.poll(() => codeOf(client.getKey('doomed'))).toBe('RSAD_R_KEY_NOT_FOUND');
    await client.createKey('doomed', { bits: 1024 });
    expect(await codeOf(sign(rsa))).toBe('RSAD_R_KEY_NOT_FOUND');
  });

  it('pages through keys by prefix and label, keeping text as text', async () => {
    const odd = `'"; <b>\n\0é`;
    for (const i of [3, 1, 4, 2, 5])
      await client.importKey(`page_${i}`, known.publicPem, { labels: { constructor: odd, parity: `${i % 2}` } });
    await client.importKey('pageX', known.publicPem);
    await client.updateKey('page_5', { labels: { extra: '' }, removeLabels: ['parity'] });
    const names = ({ keys }) => keys.map(({ name }) => name);
    const first = await client.listKeys({ prefix: 'page_', pageSize: 3 });
    const second = await client.listKeys({ prefix: 'page_', pageSize: 2, pageToken: first.nextPageToken });
    expect([names(first), names(second), second.nextPageToken]).toEqual([
      ['page_1', 'page_2', 'page_3'],
      ['page_4', 'page_5'],
      null,
    ]);
    expect(second.keys[1].labels).toEqual({ constructor: odd, extra: '' });
    expect(names(await client.listKeys({ labels: { parity: '1', constructor: odd } }))).toEqual(['page_1', 'page_3']);
    expect(await codeOf(client.listKeys({ pageToken: 'made up' }))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
  });
});

describe('scratch keys', () => {
  const user = async (name) => {
    const { token } = await client.createToken(name);
    return () => server.connect({ token });
  };

  it("are their creator's alone, even against an admin, and within a quota", async () => {
    const mine = await (await user('owner'))();
    const keys = await times(5, () => mine.RSA_new());
    expect(await codeOf(client.RSA_get0_key(keys[0]))).toBe('RSAD_R_KEY_NOT_FOUND');
    expect(await codeOf(mine.RSA_new())).toBe('RSAD_R_QUOTA_EXCEEDED');
    await mine.RSA_free(keys[1]);
    expect(await codeOf(mine.RSA_new())).toBe('ok');
    await client.revokeToken('owner');
    expect(await codeOf((await (await user('owner'))()).RSA_get0_key(keys[0]))).toBe('RSAD_R_KEY_NOT_FOUND');
  });

  it('last while their client renews them, and are collected after it stops', async () => {
    const open = await user('lessee');
    const [staying, leaving] = [await open(), await open()];
    const [kept, left] = [await staying.RSA_new(), await leaving.RSA_new()];
    await leaving.close();
    await expect.poll(() => codeOf(staying.RSA_get0_key(left))).toBe('RSAD_R_KEY_NOT_FOUND');
    expect(await codeOf(staying.RSA_get0_key(kept))).toBe('ok');
  });
});
