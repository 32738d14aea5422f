// Signatures and ciphertexts have transit's formats and defaults, as openssl and Node see them.
import { constants, privateEncrypt, publicEncrypt, randomBytes, sign, verify } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { nodeKey, openssl, sha256, tempFile } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { base64, bytesOf, serveTransit } from './support.js';

const known = nodeKey();
const message = Buffer.from('a message');
const input = base64(message);
const v1 = (bytes) => `vault:v1:${base64(bytes)}`;
const pss = (saltLength) => ({ key: known.publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength });
let server;
let admin;
beforeAll(async () => {
  server = await serveTransit();
  admin = await server.connect();
  await admin.importKey('k', known.pem, { usages: ['sign', 'decrypt', 'decrypt-pkcs1', 'raw'] });
});

describeWith('openssl', [OPENSSL], () => {
  const keyFile = tempFile('key.pem', known.pem);
  const withSalt = (salt) => ['-sigopt', 'rsa_padding_mode:pss', '-sigopt', `rsa_pss_saltlen:${salt}`];

  it.each([
    [{}, ['-sha256', ...withSalt(222)]],
    [{ salt_length: 0 }, ['-sha256', ...withSalt(222)]],
    [{ salt_length: 'hash', hash_algorithm: 'sha2-384' }, ['-sha384', ...withSalt(48)]],
    [{ salt_length: '20', algorithm: 'sha3-256' }, ['-sha3-256', ...withSalt(20)]],
    [{ signature_algorithm: 'pkcs1v15' }, ['-sha256']],
    [{ signature_algorithm: 'pkcs1v15', hash_algorithm: 'sha1' }, ['-sha1']],
    [{ signature_algorithm: 'pkcs1v15', hash_algorithm: 'sha2-512' }, ['-sha512']],
  ])('agrees on signatures with %j, in both directions', async (fields, flags) => {
    const { data } = await server.post('sign/k', { input, ...fields });
    const check = ['-prverify', keyFile, '-signature', tempFile('signature', bytesOf(data.signature))];
    expect(openssl(['dgst', ...flags, ...check], message).toString()).toBe('Verified OK\n');
    const signature = v1(openssl(['dgst', ...flags, '-sign', keyFile], message));
    expect((await server.post('verify/k', { input, signature, ...fields })).data).toEqual({ valid: true });
    expect((await server.post('verify/k', { input: '', signature, ...fields })).data).toEqual({ valid: false });
  });

  it.each([
    [{}, ['rsa_padding_mode:oaep', 'rsa_oaep_md:sha256']],
    [{ padding_scheme: 'pkcs1v15' }, ['rsa_padding_mode:pkcs1']],
  ])('agrees on ciphertexts with %j, in both directions', async (fields, options) => {
    const flags = ['-inkey', keyFile, ...options.flatMap((option) => ['-pkeyopt', option])];
    const { data } = await server.post('encrypt/k', { plaintext: input, ...fields });
    expect(openssl(['pkeyutl', '-decrypt', ...flags], bytesOf(data.ciphertext))).toEqual(message);
    const ciphertext = v1(openssl(['pkeyutl', '-encrypt', ...flags], message));
    expect((await server.post('decrypt/k', { ciphertext, ...fields })).data).toEqual({ plaintext: input });
  });
});

it('verifies any salt by default, and takes a signature of any length as merely wrong', async () => {
  const valid = async (bytes) => (await server.post('verify/k', { input, signature: v1(bytes) })).data.valid;
  expect(await valid(sign('sha256', message, { ...pss(7), key: known.privateKey }))).toBe(true);
  for (const length of [0, 1, 256, 300]) expect(await valid(Buffer.alloc(length, 255))).toBe(false);
});

it('writes base64url for jws, and takes base64 with line breaks', async () => {
  const long = randomBytes(200);
  const fields = { input: base64(long).replace(/.{76}/g, '$&\n'), signature_algorithm: 'pkcs1v15' };
  const { signature } = (await server.post('sign/k', { ...fields, marshaling_algorithm: 'jws' })).data;
  expect(signature).toBe(`vault:v1:${sign('sha256', long, known.privateKey).toString('base64url')}`);
});

it('signs with no hash as a raw operation', async () => {
  const fields = { input, prehashed: true, signature_algorithm: 'pkcs1v15' };
  const { signature } = (await server.post('sign/k/none', fields)).data;
  expect(signature).toBe(v1(privateEncrypt(known.privateKey, message)));
  const valid = async (more) => (await server.post('verify/k/none', { ...fields, signature, ...more })).data.valid;
  const verdicts = [await valid({}), await valid({ input: '' }), await valid({ signature: v1(randomBytes(256)) })];
  expect(verdicts).toEqual([true, false, false]);
  const { token } = await admin.createToken('signer', { allow: ['sign:k'] });
  expect((await server.post('sign/k/none', fields, { token })).error).toContain('no "raw" grant');
});

it('hashes large inputs on a worker, alone and in a batch', async () => {
  const slowTasks = () => server.metric('rsad_queue_wait_seconds_count', '"slow"');
  const before = await slowTasks();
  const large = randomBytes(1_500_000);
  const { data } = await server.post('sign/k', { input: base64(large) });
  expect(verify('sha256', large, pss(222), bytesOf(data.signature))).toBe(true);
  expect(await slowTasks()).toBe(before + 1);

  const parts = [randomBytes(20_000), randomBytes(3), randomBytes(9000)];
  const batch_input = [
    { input: base64(parts[0]) },
    { input: base64(sha256(parts[1])), prehashed: true },
    { input: base64(parts[2]) },
  ];
  const batch = await server.post('sign/k', { batch_input, signature_algorithm: 'pkcs1v15' });
  expect(batch.data.batch_results.map(({ signature }) => signature)).toEqual(
    parts.map((part) => v1(sign('sha256', part, known.privateKey))),
  );
});

describe('a batch', () => {
  it('gives each item its own result, error and reference', async () => {
    const batch_input = [{ input, reference: 'a' }, { input: '*', reference: 'b' }, {}, { input, context: 'eA==' }];
    const { status, data } = await server.post('sign/k', { batch_input });
    expect([status, data.batch_results]).toEqual([
      200,
      [
        { signature: expect.stringMatching(/^vault:v1:/), key_version: 1, reference: 'a' },
        { error: expect.stringContaining('input must be standard base64'), reference: 'b' },
        { error: expect.stringContaining('input must be given'), reference: '' },
        { error: expect.stringContaining('key derivation'), reference: '' },
      ],
    ]);
    const { signature } = data.batch_results[0];
    const checks = [
      { input, signature },
      { input: '', signature },
      { input, signature: 'vault:v9:' },
    ];
    expect((await server.post('verify/k', { batch_input: checks })).data.batch_results).toEqual([
      { valid: true, reference: '' },
      { valid: false, reference: '' },
      { valid: false, error: expect.stringContaining('no version 9'), reference: '' },
    ]);
  });

  it("has Vault's statuses when some items fail to encrypt, decrypt or rewrap", async () => {
    const batch_input = [{ plaintext: base64(Buffer.alloc(191)) }, { plaintext: input }];
    const { status, data } = await server.post('encrypt/k', { batch_input });
    expect([status, data.batch_results[0].error]).toEqual([400, expect.stringContaining('too large')]);
    const ciphertexts = [{ ciphertext: v1('x') }, { ciphertext: data.batch_results[1].ciphertext, reference: 'r' }];
    const partly = await server.post('decrypt/k', { batch_input: ciphertexts, partial_failure_response_code: 207 });
    expect([partly.status, partly.data.batch_results[1]]).toEqual([207, { plaintext: input, reference: 'r' }]);
    const [bad, { ciphertext }] = (await server.post('rewrap/k', { batch_input: ciphertexts })).data.batch_results;
    expect(bad.error).toContain('does not decrypt');
    expect((await server.post('decrypt/k', { ciphertext })).data.plaintext).toBe(input);
  });

  it('holds 256 items, and fails as a whole for what is not about an item', async () => {
    const batchOf = (length) => ({ batch_input: Array.from({ length }, () => ({ input })) });
    expect((await server.post('sign/k', batchOf(256))).data.batch_results).toHaveLength(256);
    expect(await server.post('sign/k', batchOf(257))).toMatchObject({
      status: 413,
      error: expect.stringContaining('256'),
    });
    expect(await server.post('sign/absent', batchOf(2))).toMatchObject({
      status: 400,
      error: 'key not found: "absent"',
    });
    const { token } = await admin.createToken('reader', { allow: ['read:k'] });
    expect((await server.post('sign/k', batchOf(2), { token })).status).toBe(403);
  });
});

it('gives one error for every ciphertext that does not decrypt', async () => {
  const sealed = (oaepHash) => publicEncrypt({ key: known.publicKey, oaepHash }, message);
  const damaged = sealed('sha256');
  damaged[100] ^= 1;
  const errors = new Set();
  for (const bytes of [
    damaged,
    sealed('sha1'),
    Buffer.alloc(256, 255),
    Buffer.alloc(256),
    Buffer.alloc(300, 1),
    'x',
    '',
  ])
    for (const route of ['decrypt/k', 'rewrap/k']) {
      const { status, error } = await server.post(route, { ciphertext: v1(bytes) });
      errors.add(`${status} ${error}`);
    }
  expect([...errors]).toEqual([expect.stringMatching(/^400 .*does not decrypt/)]);
});

it.each([
  ['sign/k', { input, context: 'eA==' }, 'key derivation'],
  ['sign/k', { input: 'hello' }, 'input must be standard base64'],
  ['sign/k', { input: 'a-b_' }, 'input must be standard base64'],
  ['sign/k', { input: 5 }, 'input must be a string'],
  ['sign/k', { imput: input }, 'input must be given'],
  ['sign/k', { input, prehashed: true }, '32 bytes, not 9'],
  ['sign/k', { input, prehashed: 'perhaps' }, 'true or false'],
  ['sign/k', { input, key_version: -1 }, 'whole number'],
  ['sign/k', { input, salt_length: 'long' }, 'salt_length'],
  ['sign/k', { input, signature_algorithm: 'PS256' }, 'one of pss, pkcs1v15'],
  ['sign/k/sha256', { input }, 'one of sha1, sha2-224'],
  ['sign/k/none', { input }, 'prehashed'],
  ['sign/k', { batch_input: [] }, 'one or more objects'],
  ['sign/k', { batch_input: [input] }, 'one or more objects'],
  ['sign/k', '{"input": "secret', 'valid JSON'],
  ['sign/k', 'input=secret', 'valid JSON'],
  ['sign/k', '[]', 'a JSON object'],
  ['sign/a%20b', { input }, 'key name'],
  ['verify/k', { input, hmac: 'vault:v1:eA==' }, 'HMAC'],
  ['verify/k', { input, signature: input }, 'vault:v1:BASE64'],
  ['encrypt/k', { plaintext: 'secret text' }, 'plaintext must be standard base64'],
  ['encrypt/k', { plaintext: input, nonce: 'eA==' }, 'nonce'],
  ['encrypt/k', { plaintext: input, associated_data: 'eA==' }, 'associated data'],
  ['encrypt/k', { plaintext: input, convergent_encryption: 'true' }, 'convergent'],
  ['encrypt/k', { plaintext: input, padding_scheme: 'none' }, 'one of oaep, pkcs1v15'],
  ['encrypt/new', { plaintext: input, type: 'rsa-2048' }, 'key not found'],
  ['rewrap/k', { ciphertext: v1('x'), padding_scheme: 'oaep' }, 'decrypt_padding_scheme'],
  ['hmac/k', { input }, 'HMAC'],
  ['datakey/plaintext/k', {}, 'data keys'],
  ['/v1/auth/approle/login', {}, 'login methods'],
  ['/v1/sys/mounts/transit', { type: 'transit' }, 'needs no enabling'],
  ['/v1/sys/policies/acl/billing', {}, 'rsad token create'],
  ['/v1/sys/unseal', {}, 'it has health'],
])('refuses %s with %j', async (path, body, words) => {
  const { status, errors } = await server.post(path, body);
  expect([status, errors]).toEqual([400, [expect.stringContaining(words)]]);
  expect(errors[0]).not.toContain('secret');
});

it('takes unknown fields, empty ones and a byte-order mark', async () => {
  const body = { input, context: '', nonce: null, convergent_encryption: false, key_version: null, later: { a: [1] } };
  expect((await server.post('sign/k', `\ufeff${JSON.stringify(body)}\r\n`)).status).toBe(200);
});

it('warns of what it ignores, in the body and in the URL', async () => {
  const warnings = async (path, body) => (await server.post(path, body)).warnings;
  expect(await warnings('sign/k?prehashed=true', { input, signature_algoritm: 'pkcs1v15', type: '' })).toEqual([
    'these fields of the body were ignored: "signature_algoritm"',
    'these parameters of the URL were ignored: "prehashed"',
  ]);
  const many = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`f${index}`, 1]));
  expect(await warnings('keys/k/config', many)).toEqual([expect.stringMatching(/"f7", and 12 more$/)]);
  expect(await warnings('sign/k', { batch_input: [{ input }], input: '', salt_length: 'hash' })).toBeNull();
  expect((await server.call('LIST', 'keys?list=true&limit=1')).warnings).toBeNull();
});

describe("a key's algorithms", () => {
  const signed = async (name, fields = {}) =>
    bytesOf((await server.post(`sign/${name}`, { input, ...fields })).data.signature);

  it('decide what a request leaves open', async () => {
    await admin.importKey('ps', known.pem, { algorithms: ['PS384', 'RSA-OAEP'] });
    expect(verify('sha384', message, pss(48), await signed('ps'))).toBe(true);
    expect((await server.post('verify/ps', { input, signature: v1(await signed('ps')) })).data.valid).toBe(true);
    const ciphertext = v1(publicEncrypt(known.publicKey, message));
    expect((await server.post('decrypt/ps', { ciphertext })).data.plaintext).toBe(input);

    await admin.importKey('two', known.pem, { algorithms: ['PS256', 'RS512'] });
    expect(verify('sha256', message, pss(32), await signed('two'))).toBe(true);
    expect(await signed('two', { signature_algorithm: 'pkcs1v15' })).toEqual(sign('sha512', message, known.privateKey));
  });

  it.each([{ salt_length: 'auto' }, { signature_algorithm: 'pkcs1v15' }, { hash_algorithm: 'sha2-256' }])(
    'refuse, and never replace, %j',
    async (fields) => {
      const { status, error } = await server.post('sign/ps', { input, ...fields });
      expect([status, error]).toEqual([400, expect.stringContaining('runs only PS384')]);
    },
  );
});
