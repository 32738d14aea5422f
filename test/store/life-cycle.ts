// The life cycle of named keys, and the privacy, quota and lease of scratch keys.
import { readFileSync } from 'node:fs';
import { NID_sha256, RSA_PKCS1_OAEP_PADDING as OAEP } from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { mood, times } from '../support/keys.js';
import { rawClient } from '../support/raw.js';
import type { TestServer } from '../support/server.js';

const known = nodeKey();
const digest = sha256('m');

export function lifeCycleSuite(target) {
  let server: TestServer;
  let client;
  beforeAll(() => {
    ({ server, client } = target());
  });
  const sign = (rsa, options) => client.RSA_sign(NID_sha256, digest, rsa, options);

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

    const count = Number(process.env.TEST_VERSIONS ?? 120);
    it('rotates and lists a key with many versions', { timeout: count * 1000 }, async () => {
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
      const started = () => readFileSync(target().log, 'utf8').split('mood 5').length - 1;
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

  it('finds an older version for a batch that names only the key, as other languages send it', async () => {
    const rsa = await client.createKey('terse', { bits: 1024 });
    const digest = Buffer.alloc(32);
    const signature = await client.RSA_sign(672, digest, rsa);
    await client.rotateKey('terse');
    const operations = [{ verify: { key: { name: 'terse' }, hash: 672, digest, signature } }];
    const { reply } = await rawClient(server.address, server.token()).call('Batch', { operations });
    expect(reply.results).toMatchObject([{ valid: true, keyVersion: 1, failure: null }]);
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
}
