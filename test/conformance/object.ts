// The RSA object: its numbers, life cycle, flags and ex_data.
import { sign } from 'node:crypto';
import { inspect } from 'node:util';
import * as c from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { keyFromNumbers } from '../support/keys.js';

export function objectSuite(target) {
  describe('the RSA object', () => {
    const known = nodeKey();
    const { n, e, d, p, q, dmp1, dmq1, iqmp } = known.numbers;
    const expected = sign('sha256', Buffer.from('m'), known.privateKey);
    const signWith = (rsa) => api.RSA_sign(c.NID_sha256, sha256('m'), rsa);
    let api;
    beforeAll(() => {
      api = target().api;
    });

    it('starts empty, and says so when used', async () => {
      const rsa = await api.RSA_new_method(null);
      expect(await api.RSA_get0_key(rsa)).toEqual({ n: null, e: null, d: null });
      expect([await api.RSA_get_version(rsa), await api.RSA_get0_engine(rsa)]).toEqual([0, null]);
      for (const use of [api.RSA_size, api.RSA_bits, api.RSA_check_key, api.i2d_RSA_PUBKEY, signWith]) {
        expect(await codeOf(use.call(api, rsa))).toBe('RSA_R_VALUE_MISSING');
      }
    });

    it('gives back the numbers that were set, keeps them on null, and needs them the first time', async () => {
      const empty = await api.RSA_new();
      expect(await codeOf(api.RSA_set0_key(empty, n, null, d))).toBe('RSA_R_VALUE_MISSING');
      expect(await codeOf(api.RSA_set0_factors(empty, p, null))).toBe('RSA_R_VALUE_MISSING');
      expect(await codeOf(api.RSA_set0_crt_params(empty, dmp1, null, iqmp))).toBe('RSA_R_VALUE_MISSING');
      expect(await codeOf(api.RSA_set0_key(empty, -n, e, d))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
      const rsa = await keyFromNumbers(api, known.numbers);
      await api.RSA_set0_key(rsa, null, null, null);
      await api.RSA_set0_crt_params(rsa, 0n, null, null);
      expect(await api.RSA_get0_key(rsa)).toEqual({ n, e, d });
      expect(await api.RSA_get0_factors(rsa)).toEqual({ p, q });
      expect(await api.RSA_get0_crt_params(rsa)).toEqual({ dmp1: 0n, dmq1, iqmp });
    });

    it.each([
      ['n, e and d alone', { n, e, d }],
      ['no CRT values', { n, e, d, p, q }],
      ['no d', { ...known.numbers, d: null }],
      ['a corrupt dmp1', { ...known.numbers, dmp1: dmp1 + 2n }],
    ])('signs with %s', async (_what, numbers) => {
      expect(await signWith(await keyFromNumbers(api, numbers))).toEqual(expected);
    });

    it('refuses to sign with a public key or a wrong d', async () => {
      expect(await codeOf(signWith(await keyFromNumbers(api, { n, e })))).toBe('RSA_R_MISSING_PRIVATE_KEY');
      expect(await codeOf(signWith(await keyFromNumbers(api, { n, e, d: d + 2n })))).toBe(
        'RSA_R_D_E_NOT_CONGRUENT_TO_1',
      );
    });

    it('uses numbers that replace those it has already used', async () => {
      const rsa = await keyFromNumbers(api, nodeKey(1024).numbers);
      await signWith(rsa);
      await api.RSA_set0_key(rsa, n, e, d);
      expect(await signWith(rsa)).toEqual(expected);
    });

    it('checks a key, and queues every fault', async () => {
      await api.RSA_check_key(await keyFromNumbers(api, known.numbers));
      const damaged = await keyFromNumbers(api, { ...known.numbers, dmq1: 1n, iqmp: 1n });
      await api.ERR_clear_error();
      expect(await codeOf(api.RSA_check_key(damaged))).toBe('RSA_R_DMQ1_NOT_CONGRUENT_TO_D');
      expect([await api.ERR_get_error(), await api.ERR_get_error(), await api.ERR_get_error()]).toEqual([
        0x200007d, 0x200007e, 0,
      ]);
      expect(await api.ERR_reason_error_string(0x200007e)).toBe('iqmp not inverse of q');
    });

    it('bounds the error queue', async () => {
      await api.ERR_clear_error();
      for (let i = 0; i < 20; i++) await codeOf(signWith(null));
      let count = 0;
      while (await api.ERR_get_error()) count++;
      expect(count).toBe(15);
    });

    it('lives until its last RSA_free', async () => {
      const rsa = await keyFromNumbers(api, { n, e, d });
      await api.RSA_up_ref(rsa);
      await api.RSA_free(rsa);
      expect(await signWith(rsa)).toEqual(expected);
      await api.RSA_free(rsa);
      expect(await codeOf(signWith(rsa))).toBe('RSAD_R_KEY_FREED');
      expect(await codeOf(api.RSA_free(rsa))).toBe('RSAD_R_KEY_FREED');
      await api.RSA_free(null);
    });

    it('shows no secret when printed or serialised', async () => {
      const rsa = await keyFromNumbers(api, known.numbers);
      expect(`${inspect(rsa, { depth: 9, showHidden: true })} ${JSON.stringify(rsa)}`).not.toMatch(/[\da-f]{40}/);
    });

    it('generates a three-prime key, with progress', async () => {
      const rsa = await api.RSA_new();
      const accepted = [];
      await api.RSA_generate_multi_prime_key(rsa, 2049, 3, 3n, (stage, count) => stage === 3 && accepted.push(count));
      expect(accepted).toEqual([0, 1, 2]);
      await api.RSA_check_key(rsa);
      expect([
        await api.RSA_bits(rsa),
        await api.RSA_get_version(rsa),
        await api.RSA_get_multi_prime_extra_count(rsa),
      ]).toEqual([2049, 1, 1]);

      const primes = await api.RSA_get0_multi_prime_factors(rsa);
      const { exps, coeffs } = await api.RSA_get0_multi_prime_crt_params(rsa);
      const numbers = await api.RSA_get0_key(rsa);
      const copy = await keyFromNumbers(api, {
        ...numbers,
        ...(await api.RSA_get0_factors(rsa)),
        ...(await api.RSA_get0_crt_params(rsa)),
      });
      expect(await codeOf(api.RSA_get0_multi_prime_factors(copy))).toBe('RSA_R_VALUE_MISSING');
      expect(await codeOf(api.RSA_set0_multi_prime_params(copy, [], [], []))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
      await api.RSA_set0_multi_prime_params(copy, primes, exps, coeffs);
      expect(await api.i2d_RSAPrivateKey(copy)).toEqual(await api.i2d_RSAPrivateKey(rsa));
      expect(await signWith(await keyFromNumbers(api, numbers))).toEqual(await signWith(rsa));
    });

    it('stops generating when the progress callback throws', async () => {
      const rsa = await api.RSA_new();
      const stop = () => {
        throw new Error('enough');
      };
      await expect(api.RSA_generate_key_ex(rsa, 4096, null, stop)).rejects.toThrow('enough');
      expect((await api.RSA_get0_key(rsa)).n).toBe(null);
    });

    it.each([
      [511, 2, 65537n, 'RSA_R_KEY_SIZE_TOO_SMALL'],
      [16385, 2, 65537n, 'RSA_R_MODULUS_TOO_LARGE'],
      [2048, 2, 4n, 'RSA_R_PUB_EXPONENT_OUT_OF_RANGE'],
      [2048, 2, 0n, 'RSA_R_PUB_EXPONENT_OUT_OF_RANGE'],
      [2048, 0, 65537n, 'RSA_R_KEY_PRIME_NUM_INVALID'],
      [4095, 4, 65537n, 'RSA_R_KEY_PRIME_NUM_INVALID'],
    ])('refuses to generate %i bits with %i primes and e = %s', async (bits, primes, exponent, code) => {
      expect(await codeOf(api.RSA_generate_multi_prime_key(await api.RSA_new(), bits, primes, exponent))).toBe(code);
    });

    it("keeps the key's flags apart from the method's", async () => {
      const rsa = await api.RSA_new();
      expect([await api.RSA_flags(rsa), await api.RSA_test_flags(rsa, 0xffffffff), await api.RSA_flags(null)]).toEqual([
        0x400, 0x6, 0,
      ]);
      await api.RSA_set_flags(rsa, c.RSA_FLAG_THREAD_SAFE);
      await api.RSA_clear_flags(rsa, c.RSA_FLAG_CACHE_PUBLIC);
      await api.RSA_blinding_off(rsa);
      expect([
        await api.RSA_flags(rsa),
        await api.RSA_test_flags(rsa, ~0),
        await api.RSA_test_flags(rsa, 0x11),
      ]).toEqual([0x400, 0x94, 0x10]);
      await api.RSA_blinding_on(rsa);
      expect(await api.RSA_test_flags(rsa, 0x88)).toBe(0x08);
    });

    it('holds ex_data', async () => {
      const rsa = await api.RSA_new();
      const index = await api.RSA_get_ex_new_index();
      expect(await api.RSA_get_ex_new_index()).toBe(index + 1);
      expect(await api.RSA_get_ex_new_index('named')).toBe(await api.RSA_get_ex_new_index('named'));
      for (const at of [0, index, 1_000_000]) {
        expect(await api.RSA_get_ex_data(rsa, at)).toBe(null);
        for (const value of [Buffer.alloc(0), null, Buffer.from(`at ${at}`)]) {
          await api.RSA_set_ex_data(rsa, at, value);
          expect(await api.RSA_get_ex_data(rsa, at)).toEqual(value);
        }
      }
      expect(await api.RSA_get_app_data(rsa)).toEqual(Buffer.from('at 0'));
      for (const at of [-1, 2 ** 20, 2 ** 31 - 1]) {
        expect(await codeOf(api.RSA_set_ex_data(rsa, at, Buffer.of(1)))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
        expect(await api.RSA_get_ex_data(rsa, at)).toBe(null);
      }
    });

    it('reads and writes every encoding', async () => {
      const rsa = await api.readKey(known.pem);
      expect(await api.i2d_RSAPrivateKey(rsa)).toEqual(known.privateKey.export({ type: 'pkcs1', format: 'der' }));
      expect((await api.PEM_write_bio_RSA_PUBKEY(rsa)).toString()).toBe(known.publicPem);
      for (const form of ['RSAPrivateKey', 'RSAPublicKey', 'RSA_PUBKEY']) {
        const numbers = { n, e, d: form === 'RSAPrivateKey' ? d : null };
        expect(await api.RSA_get0_key(await api[`d2i_${form}`](await api[`i2d_${form}`](rsa)))).toEqual(numbers);
        expect(
          await api.RSA_get0_key(await api[`PEM_read_bio_${form}`](await api[`PEM_write_bio_${form}`](rsa))),
        ).toEqual(numbers);
      }
      const locked = await api.PEM_write_bio_RSAPrivateKey(rsa, 'aes-256-cbc', 'sesame');
      expect(await signWith(await api.PEM_read_bio_RSAPrivateKey(locked, 'sesame'))).toEqual(expected);
      expect(await codeOf(api.PEM_read_bio_RSAPrivateKey(locked, 'barley'))).toBe('PEM_R_BAD_DECRYPT');
    });

    it('copies a key', async () => {
      const rsa = await keyFromNumbers(api, known.numbers);
      await api.RSA_set_app_data(rsa, Buffer.from('mine'));
      await api.RSA_blinding_off(rsa);
      const describeKey = async (key) => [
        (await api.RSA_get0_key(key)).d,
        await api.RSA_get_app_data(key),
        await api.RSA_test_flags(key, ~0),
      ];
      expect(await describeKey(await api.RSAPublicKey_dup(rsa))).toEqual([null, null, 0x6]);
      expect(await describeKey(await api.RSAPrivateKey_dup(rsa))).toEqual([d, null, 0x6]);
      expect(await describeKey(await api.EVP_PKEY_dup(rsa))).toEqual([d, Buffer.from('mine'), 0x86]);
    });
  });
}
