// Making named keys, and what their policy allows.
import { NID_sha256, RSA_PKCS1_OAEP_PADDING as OAEP, RSA_NO_PADDING, RSA_PKCS1_PADDING } from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { times } from '../support/keys.js';
import type { TestServer } from '../support/server.js';

const known = nodeKey();
const digest = sha256('m');

export function policySuite(target) {
  let server: TestServer;
  let client;
  beforeAll(() => {
    ({ server, client } = target());
  });
  const sign = (rsa, options) => client.RSA_sign(NID_sha256, digest, rsa, options);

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
      expect(await sign(await client.importKey('returned', exported, { passphrase: 'sesame' }))).toEqual(
        await sign(rsa),
      );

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
      expect(await codeOf(client.updateKey('narrow', { usages: ['decrypt', 'sign'] }))).toBe(
        'RSAD_R_CHANGE_NOT_ALLOWED',
      );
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
}
