import { checkPrimeSync, constants, createPrivateKey, privateDecrypt, publicEncrypt, sign, verify } from 'node:crypto';
import { join } from 'node:path';
import { jwtVerify } from 'jose';
import * as c from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { modInverse } from '../../core/util/bignum.js';
import { kernelShare } from '../../server/engines/multibuffer/back-ends.js';
import { codeOf, nodeKey, sha256, tempDir } from '../support/files.js';
import { keyFromNumbers, times } from '../support/keys.js';
import { describeWith, ROOT } from '../support/requires.js';
import { rsad } from '../support/server.js';
import { BUILT, batchingServer, ON_THE_KERNEL, RUN_HERE } from './support.js';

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

describeWith('the multibuffer engine, forced to use its kernel', [BUILT], () => {
  let server;
  let api;
  let batched;
  let ranOnKernel;
  const keys = {};
  beforeAll(async () => {
    ({ server, api, batched, onKernel: ranOnKernel } = await batchingServer(ON_THE_KERNEL));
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

  it.each(SIZES)('signs and decrypts as Node does, mixing two keys of %i bits', async (bits) => {
    expect(await onKernel(() => exercise(api, keys[bits], 3))).toBe(24);
  });

  it('groups operations by size when sizes are mixed', async () => {
    const [small, medium, large] = SIZES.map((bits) => keys[bits]);
    const mixed = [small[0], medium[0], small[1], medium[1], ...large];
    expect(await onKernel(() => exercise(api, mixed, 2))).toBeGreaterThanOrEqual(16);
  });

  it('stays right after it renews the blinding of a key, which it does after 256 vectors', async () => {
    expect(await onKernel(() => times(3, () => exercise(api, [keys[2048][0]], 180)))).toBeGreaterThan(2100);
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
      // A ciphertext is found to be bad only after its exponentiation.
      expect(count, code).toBe(code === 'RSA_R_OAEP_DECODING_ERROR' ? 9 : 8);
    }
  });

  it('keeps its vectors beside a key with the wrong private exponent', async () => {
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

  it.each(SIZES)('verifies and encrypts as Node does at %i bits', async (bits) => {
    const before = await ranOnKernel('public');
    await times(16, async (i) => {
      const { rsa, privateKey } = keys[bits][i % 2];
      const signature = sign('sha256', text(i - (i % 4 === 3 ? 1 : 0)), privateKey);
      const [valid, ciphertext] = await Promise.all([
        api.RSA_verify(c.NID_sha256, sha256(text(i)), signature, rsa),
        api.RSA_public_encrypt(text(i), rsa, c.RSA_PKCS1_OAEP_PADDING),
      ]);
      expect([valid, privateDecrypt(privateKey, ciphertext)]).toEqual([i % 4 !== 3, text(i)]);
    });
    expect((await ranOnKernel('public')) - before).toBe(32);
  });

  it('signs JWTs in vectors', async () => {
    const [{ rsa, publicKey }] = keys[2048];
    const count = await onKernel(() =>
      times(16, async (i) => {
        const jwt = await api.signJwt(rsa, { sub: `user ${i}` }, { alg: i % 2 ? 'PS384' : 'RS256' });
        expect((await jwtVerify(jwt, publicKey)).payload).toEqual({ sub: `user ${i}` });
      }),
    );
    expect(count).toBe(16);
  });

  it.each([2048, 3072])('generates a sound key of %i bits, testing its primes in lanes', async (bits) => {
    const before = await ranOnKernel('primality');
    const [rsa, stages] = [await api.RSA_new(), []];
    await api.RSA_generate_key_ex(rsa, bits, null, (stage) => stages.push(stage));
    const { p, q } = await api.RSA_get0_factors(rsa);
    expect([await api.RSA_bits(rsa), checkPrimeSync(p), checkPrimeSync(q)]).toEqual([bits, true, true]);
    await api.RSA_check_key(rsa);
    // Each candidate has one round, and each of the two primes eight more.
    expect((await ranOnKernel('primality')) - before).toBe(stages.filter((stage) => stage === 0).length + 16);
  });

  it('stays in use when a key with a composite factor fails its check', async () => {
    const [key] = keys[2048];
    const { e, q } = key.numbers;
    let p = 2n ** 1024n - 1n;
    while (modInverse(e, p - 1n) === null) p -= 6n;
    const rsa = await keyFromNumbers(api, { n: p * q, e, d: modInverse(e, (p - 1n) * (q - 1n)), p, q });
    const count = await onKernel(async () => {
      const codes = times(4, () => codeOf(api.RSA_sign(c.NID_sha256, Buffer.alloc(32), rsa)));
      await exercise(api, [key], 2);
      expect(await codes).toEqual(Array(4).fill('RSA_R_PAIRWISE_TEST_FAILURE'));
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
    expect(stdout).toMatch(/^multibuffer .* 2048, 3072, 4096 bits: the .+ kernel/m);
    expect(await pathsOf(server)).toEqual({ 2048: 'kernel', 3072: 'kernel', 4096: 'kernel' });
    expect(await server.metric('rsad_multibuffer_back_end', `"${RUN_HERE[0]}"`)).toBe(1);
    expect(await server.metric('rsad_multibuffer_failures_total')).toBe(0);
  });
});

describeWith('the multibuffer engine, left to choose', [BUILT], () => {
  const [fastest] = RUN_HERE;

  it('is not the default, and has chosen before any key is used', async () => {
    const { server, api, onKernel } = await batchingServer([]);
    const path = fastest === 'model' ? 'no-avx2' : 'kernel';
    expect(await pathsOf(server)).toEqual({ 2048: path, 3072: path, 4096: path });
    expect(await server.metric('rsad_multibuffer_back_end', fastest === 'model' ? 'none' : `"${fastest}"`)).toBe(1);
    const key = await loadedKey(api, 2048);
    expect((await api.RSA_get_method(key.rsa)).name).toBe('OpenSSL PKCS#1 RSA');
    await exercise(api, [key], 2);
    expect(await onKernel('private')).toBe(0);
  });

  it.each(RUN_HERE)(
    'serves keys of the built-in method on %s with one setting, and leaves them as they are',
    async (backEnd) => {
      const { api, onKernel } = await batchingServer(['--multibuffer-all-keys', '--multibuffer-back-end', backEnd]);
      const key = nodeKey();
      await exercise(
        api,
        [{ ...key, rsa: await api.importKey('old', key.pem, { usages: ['sign', 'decrypt', 'decrypt-pkcs1'] }) }],
        2,
      );
      await api.createKey('new');
      expect(await onKernel('private')).toBe(8);
      expect(await onKernel('primality')).toBeGreaterThan(16);
      for (const name of ['old', 'new'])
        expect(await api.getKey(name)).toMatchObject({ method: 'OpenSSL PKCS#1 RSA', engine: null });
    },
  );

  it('refuses a back end that it does not know', async () => {
    const { status, stderr } = await rsad(['serve', '--data-dir', tempDir(), '--multibuffer-back-end', 'neon']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('one of auto, avx512-ifma, avx512f, avx2, model')]);
  });
});

it.each([
  [1, 0],
  [2, 0],
  [3, 3],
  [8, 8],
  [10, 8],
  [11, 11],
])('of %i operations, gives %i to a vector of eight that pays from three', (count, share) => {
  expect(kernelShare(count, { width: 8, paysFrom: 3 }, false)).toBe(share);
});

describeWith('a kernel that goes wrong', [BUILT], () => {
  const plugin = join(ROOT, 'test/multibuffer/fault-plugin.js');

  it.each([
    ['unconfirmed', 'failed-check', 'the public key refuted'],
    ['wrong-output', 'failed-check', 'OpenSSL refuted the result'],
    ['always', 'failed-self-test', 'its self-test failed'],
  ])('with the fault "%s" releases no wrong result, and is taken out of use', async (fault, path, logged) => {
    const { server, api, onKernel } = await batchingServer(
      [...ON_THE_KERNEL, '--multibuffer-all-keys', '--plugin', plugin],
      {
        TEST_FAULT: fault,
      },
    );
    const key = await loadedKey(api, 2048);
    for (let round = 0; round < 2; round++) await exercise(api, [key], 4);
    expect(await onKernel('private')).toBe(0);
    expect(await server.metric('rsad_multibuffer_failures_total')).toBe(1);
    expect((await pathsOf(server))[2048]).toBe(path);
    expect((await api.listEngines()).find(({ id }) => id === 'multibuffer').status).toMatch(/OpenSSL \(.*failed/);
    await expect.poll(server.output).toMatch(new RegExp(`"level":"error".*${logged}.*out of use`));
  });

  it('cannot make a key from a composite', async () => {
    const { server, api } = await batchingServer([...ON_THE_KERNEL, '--plugin', plugin], { TEST_FAULT: 'all-prime' });
    const rsa = await api.RSA_new_method('multibuffer');
    // The first candidate is a prime once in forty times.
    for (let i = 0; i < 3; i++) {
      await api.RSA_generate_key_ex(rsa, 2048);
      await api.RSA_check_key(rsa);
    }
    expect(await server.metric('rsad_multibuffer_failures_total')).toBe(1);
  });
});
