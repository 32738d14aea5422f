import { constants, createPrivateKey, publicEncrypt, sign, verify } from 'node:crypto';
import * as c from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { modInverse } from '../../core/bignum.js';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { keyFromNumbers, times } from '../support/keys.js';
import { describeWith } from '../support/requires.js';
import { batchingServer, KERNEL } from './support.js';

const SIZES = [2048, 3072, 4096];
const text = (i: number) => Buffer.from(`message ${i}`);

async function expectSignature(api, { rsa, privateKey }, message: Buffer) {
  expect(await api.RSA_sign(c.NID_sha256, sha256(message), rsa)).toEqual(sign('sha256', message, privateKey));
}

async function expectPssSignature(api, { rsa, publicKey }, message: Buffer) {
  const signature = await api.RSA_sign_pss_mgf1(rsa, sha256(message), c.NID_sha256, null, 32);
  const key = { key: publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
  expect(verify('sha256', message, key, signature)).toBe(true);
}

const expectDecryption =
  (padding: number) =>
  async (api, { rsa, publicKey }, message: Buffer) => {
    const ciphertext = publicEncrypt({ key: publicKey, padding }, message);
    expect(await api.RSA_private_decrypt(ciphertext, rsa, padding)).toEqual(message);
  };

const CHECKS = [
  expectSignature,
  expectPssSignature,
  expectDecryption(c.RSA_PKCS1_OAEP_PADDING),
  expectDecryption(c.RSA_PKCS1_PADDING),
];

/** Every kind of operation on every key, `rounds` times and all at once. Neighbours have different keys. */
function exercise(api, keys, rounds: number) {
  return times(rounds * CHECKS.length * keys.length, (i) =>
    CHECKS[Math.floor(i / keys.length) % CHECKS.length](api, keys[i % keys.length], text(i)),
  );
}

async function loadedKey(api, bits: number) {
  const key = nodeKey(bits);
  return { ...key, rsa: await keyFromNumbers(api, key.numbers) };
}

/** Another key without the wait for new primes: the same two in the other order, and another exponent. */
async function siblingOf(api, { numbers: { n, p, q } }) {
  const e = [65539n, 65543n, 65551n].find((prime) => ((p - 1n) * (q - 1n)) % prime !== 0n);
  const d = modInverse(e, (p - 1n) * (q - 1n));
  const numbers = { n, e, d, p: q, q: p, dmp1: d % (q - 1n), dmq1: d % (p - 1n), iqmp: modInverse(p, q) };
  const rsa = await keyFromNumbers(api, numbers);
  const key = createPrivateKey({ key: await api.i2d_RSAPrivateKey(rsa), format: 'der', type: 'pkcs1' });
  return { rsa, privateKey: key, publicKey: key };
}

async function pathsOf(server) {
  const series = (await server.metrics()).matchAll(/^rsad_multibuffer_path\{bits="(\d+)",path="([\w-]+)"\} 1$/gm);
  return Object.fromEntries([...series].map(([, bits, path]) => [bits, path]));
}

describeWith('the multibuffer engine, forced to use its kernel', KERNEL, () => {
  let server;
  let api;
  let batched;
  const keys = {};
  beforeAll(async () => {
    ({ server, api, batched } = await batchingServer(['--multibuffer-force']));
    await api.ENGINE_set_default_RSA('multibuffer');
    for (const bits of SIZES) {
      const first = await loadedKey(api, bits);
      keys[bits] = [first, bits === 2048 ? await loadedKey(api, bits) : await siblingOf(api, first)];
    }
  });

  async function onKernel(work: () => Promise<unknown>) {
    const before = await batched();
    await work();
    return (await batched()) - before;
  }

  it.each(SIZES)('signs and decrypts as Node does, pairing two keys of %i bits', async (bits) => {
    // Of 24. A task holds only three 4096-bit operations, and the odd one runs on OpenSSL.
    expect(await onKernel(() => exercise(api, keys[bits], 3))).toBeGreaterThanOrEqual(16);
  });

  it('pairs operations by size when sizes are mixed', async () => {
    const [small, medium, large] = SIZES.map((bits) => keys[bits]);
    const mixed = [small[0], medium[0], small[1], medium[1], ...large];
    expect(await onKernel(() => exercise(api, mixed, 2))).toBeGreaterThanOrEqual(16);
  });

  it('stays right after it renews the blinding of a key, which it does every 256 operations', async () => {
    expect(await onKernel(() => exercise(api, [keys[2048][0]], 80))).toBeGreaterThan(280);
  });

  it('takes a key whose smaller prime comes first', async () => {
    const [key] = keys[2048];
    const { n, e, d, p, q } = key.numbers;
    const [smaller, larger] = p < q ? [p, q] : [q, p];
    const rsa = await keyFromNumbers(api, { n, e, d, p: smaller, q: larger });
    expect(await onKernel(() => exercise(api, [{ ...key, rsa }], 2))).toBe(8);
  });

  it('fails a bad operation alone, with the error that it has outside a batch', async () => {
    const [key] = keys[2048];
    const publicOnly = await keyFromNumbers(api, { n: key.numbers.n, e: key.numbers.e });
    const faults = {
      RSA_R_OAEP_DECODING_ERROR: () => api.RSA_private_decrypt(Buffer.alloc(256, 1), key.rsa, c.RSA_PKCS1_OAEP_PADDING),
      RSA_R_DATA_TOO_LARGE_FOR_MODULUS: () =>
        api.RSA_private_decrypt(Buffer.alloc(256, 0xff), key.rsa, c.RSA_PKCS1_PADDING),
      RSA_R_INVALID_DIGEST_LENGTH: () => api.RSA_sign(c.NID_sha256, Buffer.alloc(31), key.rsa),
      RSA_R_MISSING_PRIVATE_KEY: () => api.RSA_sign(c.NID_sha256, Buffer.alloc(32), publicOnly),
    };
    const errorOf = (call) => call().catch(({ code, message, errors }) => ({ code, message, errors }));
    for (const [code, fault] of Object.entries(faults)) {
      const alone = await errorOf(fault);
      expect(alone.code).toBe(code);
      const count = await onKernel(async () => {
        const [together] = await Promise.all([errorOf(fault), exercise(api, [key], 2)]);
        expect(together).toEqual(alone);
      });
      expect(count, code).toBe(8);
    }
  });

  it('keeps its pairs beside a key with the wrong private exponent', async () => {
    const [key] = keys[2048];
    const { n, e, d, p, q } = key.numbers;
    const broken = await keyFromNumbers(api, { n, e, d: d + 2n, p, q });
    const count = await onKernel(async () => {
      const signing = codeOf(api.RSA_sign(c.NID_sha256, Buffer.alloc(32), broken));
      await exercise(api, [key], 2);
      expect(await signing).toBe('RSA_R_D_E_NOT_CONGRUENT_TO_1');
    });
    expect(count).toBe(8);
  });

  describe('leaves to OpenSSL', () => {
    it('a lone call', async () => {
      for (const check of CHECKS) expect(await onKernel(() => check(api, keys[2048][0], text(0)))).toBe(0);
    });

    it.each([1024, 2560])('a key of %i bits', async (bits) => {
      const key = await loadedKey(api, bits);
      expect((await api.RSA_get_method(key.rsa)).name).toBe('multibuffer');
      expect(await onKernel(() => exercise(api, [key], 2))).toBe(0);
    });

    it('a key of three primes', async () => {
      const rsa = await api.RSA_new();
      await api.RSA_generate_multi_prime_key(rsa, 2048, 3, c.RSA_F4);
      expect([await api.RSA_bits(rsa), (await api.RSA_get_method(rsa)).name]).toEqual([2048, 'multibuffer']);
      const key = createPrivateKey({ key: await api.i2d_RSAPrivateKey(rsa), format: 'der', type: 'pkcs1' });
      expect(await onKernel(() => exercise(api, [{ rsa, privateKey: key, publicKey: key }], 2))).toBe(0);
    });

    it('a key that was moved to the built-in method', async () => {
      const [key] = keys[2048];
      const rsa = await keyFromNumbers(api, key.numbers);
      await api.RSA_set_method(rsa, await api.RSA_PKCS1_OpenSSL());
      expect(await onKernel(() => exercise(api, [{ ...key, rsa }], 2))).toBe(0);
    });
  });

  it('names its path in the list of engines and in the metrics', async () => {
    const { status, stdout } = await server.cli(['engine', 'list']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^multibuffer .* 2048, 3072, 4096 bits: the AVX2 kernel/m);
    expect(await pathsOf(server)).toEqual({ 2048: 'kernel', 3072: 'kernel', 4096: 'kernel' });
  });
});

describeWith('the multibuffer engine, left to choose', KERNEL, () => {
  let server;
  let api;
  let batched;
  beforeAll(async () => {
    ({ server, api, batched } = await batchingServer([]));
  });

  it('is not the default, and measures nothing until it is wanted', async () => {
    const key = await loadedKey(api, 2048);
    expect((await api.RSA_get_method(key.rsa)).name).toBe('OpenSSL PKCS#1 RSA');
    await exercise(api, [key], 2);
    expect(await batched()).toBe(0);
    expect(await pathsOf(server)).toEqual({ 2048: 'undecided', 3072: 'undecided', 4096: 'undecided' });
  });

  it('is right on whichever path is faster here, and says which', async () => {
    await api.ENGINE_set_default_RSA('multibuffer');
    await exercise(api, [await loadedKey(api, 2048)], 2);
    const { status } = (await api.listEngines()).find(({ id }) => id === 'multibuffer');
    const paths = await pathsOf(server);
    const words = { kernel: 'the AVX2 kernel', slower: 'OpenSSL (it is faster here)' };
    for (const bits of SIZES) {
      expect(['kernel', 'slower']).toContain(paths[bits]);
      expect(status.split('; ').find((part) => part.includes(bits))).toContain(words[paths[bits]]);
    }
    expect(await batched()).toBe(paths[2048] === 'kernel' ? 8 : 0);
  });
});
