// Methods and engines, with the test plugin loaded.
import { sign } from 'node:crypto';
import * as c from 'rsad/client';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { mood } from '../support/keys.js';

export function methodSuite(target) {
  describe('methods and engines', () => {
    const known = nodeKey();
    const digest = sha256('m');
    const expected = sign('sha256', Buffer.from('m'), known.privateKey);
    let api;
    const on = async (name) => {
      const rsa = await api.readKey(known.pem);
      await api.RSA_set_method(rsa, await api.methodByName(name));
      return rsa;
    };
    const methodOf = async (rsa) => api.RSA_meth_get0_name(await api.RSA_get_method(rsa));
    const engineOfNewKey = async () => (await api.RSA_get0_engine(await api.RSA_new()))?.id ?? null;
    beforeAll(() => {
      api = target().api;
    });
    afterEach(async () => {
      for (const id of ['first', 'second', 'broken']) await api.ENGINE_unregister_RSA(await api.ENGINE_by_id(id));
      await api.RSA_set_default_method(await api.RSA_PKCS1_OpenSSL());
    });

    it('has one built-in method under all its names', async () => {
      const builtIn = await api.RSA_PKCS1_OpenSSL();
      expect([await api.RSA_meth_get0_name(builtIn), await api.RSA_meth_get_flags(builtIn)]).toEqual([
        'OpenSSL PKCS#1 RSA',
        0x400,
      ]);
      expect(await api.RSA_PKCS1_SSLeay()).toBe(builtIn);
      expect(await api.RSA_get_default_openssl_method()).toBe(builtIn);
      expect(await api.RSA_get_method(await api.RSA_new())).toBe(builtIn);
      expect(await api.ENGINE_get_RSA(await api.ENGINE_by_id('openssl'))).toBe(builtIn);
      expect(await api.RSA_null_method()).toBe(null);
      expect(await codeOf(api.methodByName('nothing'))).toBe('RSAD_R_METHOD_NOT_FOUND');
    });

    it.each(['own-mod-exp', 'own-bn-mod-exp'])('gives the same signature on %s', async (name) => {
      expect(await api.RSA_sign(c.NID_sha256, digest, await on(name))).toEqual(expected);
    });

    it('never releases a wrong result', async () => {
      expect(await codeOf(api.RSA_sign(c.NID_sha256, digest, await on('faulty')))).toBe('RSAD_R_WRONG_RESULT');
    });

    it('fails only the call whose slot throws, and hides what a decrypting slot says', async () => {
      const rsa = await on('moody');
      await expect(api.RSA_sign(c.NID_sha256, mood(1), rsa)).rejects.toMatchObject({
        code: 'RSAD_R_METHOD_FAILED',
        message: expect.stringContaining('boom'),
      });
      expect(await api.RSA_sign(c.NID_sha256, mood(0), rsa)).toHaveLength(256);
      const ciphertext = await api.RSA_public_encrypt(Buffer.from('secret'), rsa, c.RSA_PKCS1_OAEP_PADDING);
      await expect(api.RSA_private_decrypt(ciphertext, rsa, c.RSA_PKCS1_OAEP_PADDING)).rejects.toMatchObject({
        message: 'method failed: priv_dec of "moody"',
      });
    });

    it('does not take a promise for a verdict', async () => {
      expect(await codeOf(api.RSA_verify(c.NID_sha256, digest, expected, await on('lax')))).toBe(
        'RSAD_R_METHOD_FAILED',
      );
    });

    it("shows slots the key's current flags and ex_data", async () => {
      const rsa = await on('mirror');
      const seen = async () => JSON.parse(await api.RSA_sign(c.NID_sha256, digest, rsa));
      for (const round of [1, 2, 3, 4]) {
        await api.RSA_set_ex_data(rsa, await api.RSA_get_ex_new_index('greeting'), Buffer.from(`hello ${round}`));
        await api.RSA_set_flags(rsa, 0x10000 << round);
        const { flags, greeting } = await seen();
        expect([flags >> (16 + round), greeting]).toEqual([1, `hello ${round}`]);
      }
      const { born } = await seen();
      await api.RSA_set_method(rsa, await api.RSA_PKCS1_OpenSSL());
      expect(await api.RSA_get_ex_data(await api.EVP_PKEY_dup(rsa), born)).toEqual(Buffer.from('born again'));
    });

    it('leaves a key on its old method when the new init fails', async () => {
      const rsa = await on('own-mod-exp');
      expect(await codeOf(api.RSA_set_method(rsa, await api.methodByName('no-init')))).toBe('ERR_R_INIT_FAIL');
      expect(await methodOf(rsa)).toBe('own-mod-exp');
      expect(await api.RSA_sign(c.NID_sha256, digest, rsa)).toEqual(expected);
    });

    it('gives the default method, and its flags, to later keys only', async () => {
      const before = await api.RSA_new();
      await api.RSA_set_default_method(await api.methodByName('own-mod-exp'));
      const after = await api.RSA_new();
      expect([await methodOf(before), await methodOf(after)]).toEqual(['OpenSSL PKCS#1 RSA', 'own-mod-exp']);
      expect([await api.RSA_flags(after), await api.RSA_test_flags(after, ~0)]).toEqual([0x10, 0x16]);
    });

    it('walks the engines both ways', async () => {
      const walk = async (first, next) => {
        const ids = [];
        for (let engine = await api[first](); engine; engine = await api[next](engine))
          ids.push(await api.ENGINE_get_id(engine));
        return ids;
      };
      const ids = await walk('ENGINE_get_first', 'ENGINE_get_next');
      // A server also has the multibuffer engine.
      expect(ids.filter((id) => id !== 'multibuffer')).toEqual(['openssl', 'first', 'second', 'broken', 'bare']);
      expect(await walk('ENGINE_get_last', 'ENGINE_get_prev')).toEqual(ids.toReversed());
      expect(await codeOf(api.ENGINE_by_id('nothing'))).toBe('ENGINE_R_NO_SUCH_ENGINE');
    });

    it('makes keys on an engine, until their method is set', async () => {
      const engine = await api.ENGINE_by_id('first');
      expect(await api.ENGINE_get_name(engine)).toBe('The first engine');
      await api.ENGINE_init(engine);
      const rsa = await api.RSA_new_method(engine);
      await api.ENGINE_finish(engine);
      await api.ENGINE_free(engine);
      expect(await api.RSA_get0_engine(rsa)).toBe(engine);
      expect(await methodOf(rsa)).toBe('own-mod-exp');
      await api.RSA_set_method(rsa, await api.RSA_get_method(rsa));
      expect(await api.RSA_get0_engine(rsa)).toBe(null);
    });

    it('refuses an engine that has no method or does not initialise', async () => {
      const [broken, bare] = [await api.ENGINE_by_id('broken'), await api.ENGINE_by_id('bare')];
      expect(await codeOf(api.RSA_new_method(broken))).toBe('ERR_R_ENGINE_LIB');
      expect(await codeOf(api.RSA_new_method(bare))).toBe('ERR_R_ENGINE_LIB');
      expect(await codeOf(api.ENGINE_init(broken))).toBe('ENGINE_R_INIT_FAILED');
      expect(await codeOf(api.ENGINE_set_default_RSA(broken))).toBe('ENGINE_R_INIT_FAILED');
      await api.ENGINE_set_default_RSA(bare);
      expect(await engineOfNewKey()).toBe(null);
    });

    it("follows libcrypto's precedence", async () => {
      const [first, second, broken] = await Promise.all(
        ['first', 'second', 'broken'].map((id) => api.ENGINE_by_id(id)),
      );
      await api.RSA_set_default_method(await api.methodByName('unchecked'));
      await api.ENGINE_register_RSA(broken);
      expect(await engineOfNewKey()).toBe(null);
      await api.ENGINE_register_RSA(first);
      await api.ENGINE_register_RSA(second);
      expect(await engineOfNewKey()).toBe('first');
      await api.ENGINE_set_default_RSA(second);
      expect(await engineOfNewKey()).toBe('second');
      expect(await api.ENGINE_get_default_RSA()).toBe(second);
      expect(await api.RSA_meth_get0_name(await api.RSA_get_default_method())).toBe('unchecked');
      await api.ENGINE_unregister_RSA(second);
      expect(await engineOfNewKey()).toBe('first');
    });
  });
}
