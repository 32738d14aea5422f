// A key's life by the transit API, and bringing one from Vault.
import { constants, publicEncrypt, sign } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { nodeKey, openssl, tempFile } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { base64, serveTransit, wrap } from './support.js';

const input = base64('m');
const keys = [nodeKey(), nodeKey(), nodeKey()];
const refusal = (words, status = 400) => ({ status, error: expect.stringContaining(words) });
let server;
let admin;
beforeAll(async () => {
  server = await serveTransit({ args: ['--min-generate-bits', '512', '--min-key-bits', '512'] });
  admin = await server.connect();
});

it('describes a key as Vault does, and never shows a staged version', async () => {
  await admin.importKey('read', keys[0].pem, { usages: ['sign'] });
  await admin.importKeyVersion('read', keys[1].pem, { staged: true });
  const version = { name: 'rsa-2048', public_key: keys[0].publicPem, certificate_chain: '' };
  expect((await server.get('keys/read')).data).toEqual({
    ...{ name: 'read', type: 'rsa-2048', latest_version: 1 },
    keys: { 1: { ...version, creation_time: expect.stringMatching(/^20.*Z$/) } },
    ...{ min_available_version: 0, min_decryption_version: 1, min_encryption_version: 1, auto_rotate_period: 0 },
    ...{ deletion_allowed: false, exportable: false, allow_plaintext_backup: false, derived: false },
    ...{ supports_signing: true, supports_encryption: false, supports_decryption: false, supports_derivation: false },
  });
  expect((await server.get('export/public-key/read/latest')).data.keys).toEqual({ 1: keys[0].publicPem });
  expect((await server.get('export/public-key/read/2')).status).toBe(404);
  expect(await server.get('export/signing-key/read')).toMatchObject(refusal('rsad key export'));
  expect((await server.get('keys/absent')).status).toBe(404);
  await admin.disableKey('read');
  expect(await server.get('keys/read')).toMatchObject({ data: { supports_signing: false }, warnings: [/disabled/] });
});

it('describes every version of a key that has more than the cache holds', async () => {
  await admin.createKey('many', { bits: 512 });
  for (let i = 0; i < 104; i++) await admin.rotateKey('many');
  const { data } = await server.get('keys/many');
  expect([Object.keys(data.keys).length, data.min_decryption_version, data.latest_version]).toEqual([105, 1, 105]);
});

it('creates a key once, however many ask at once', async () => {
  const body = { type: 'rsa-2048', exportable: true, auto_rotate_period: '720h30m' };
  const answers = await Promise.all([1, 2, 3].map(() => server.post('keys/once', body)));
  expect(answers.filter(({ warnings }) => warnings?.[0].includes('already existed'))).toHaveLength(2);
  expect(new Set(answers.map(({ data }) => data.keys[1].public_key)).size).toBe(1);
  expect(answers[0].data).toMatchObject({ exportable: true, auto_rotate_period: 720 * 3600 + 1800 });
  expect((await server.post('keys/once')).warnings).toHaveLength(1);
  expect((await server.get('keys?list=true&after=many&limit=1')).data.keys).toEqual(['once']);
});

it.each([
  [{}, 'aes256-gcm96'],
  [{ type: 'ecdsa-p256' }, '"ecdsa-p256"'],
  [{ type: 'rsa-2048', derived: true }, 'derivation'],
  [{ type: 'rsa-2048', allow_plaintext_backup: 'true' }, 'allow_plaintext_backup'],
  [{ type: 'rsa-2048', auto_rotate_period: 'monthly' }, 'auto_rotate_period'],
])('makes no key of %j', async (body, words) => {
  expect(await server.post('keys/refused', body)).toMatchObject(refusal(words));
  expect((await server.get('keys/refused')).status).toBe(404);
});

describe('config', () => {
  const configure = (body) => server.post('keys/c/config', body);
  const states = async () => (await admin.listKeyVersions('c')).versions.map(({ state }) => state).reverse();
  const signs = async (key_version) => (await server.post('sign/c', { input, key_version })).status === 200;
  beforeAll(async () => {
    await server.post('keys/c', { type: 'rsa-2048' });
    for (const { pem } of keys) await admin.importKeyVersion('c', pem);
  });

  it('retires versions and brings them back, but not one that was retired alone', async () => {
    expect((await configure({ min_decryption_version: '3' })).data.min_decryption_version).toBe(3);
    expect(await states()).toEqual(['retired', 'retired', 'active', 'primary']);
    await configure({ min_decryption_version: 0 });
    await admin.retireKeyVersion('c', 2);
    await configure({ min_decryption_version: 1 });
    expect(await states()).toEqual(['active', 'retired', 'active', 'primary']);
  });

  it('lets older versions sign, or only the latest', async () => {
    expect([await signs(1), await signs(4)]).toEqual([true, true]);
    await configure({ min_encryption_version: 4 });
    expect([await signs(1), await signs(4)]).toEqual([false, true]);
    await configure({ min_encryption_version: 0 });
    expect(await signs(1)).toBe(true);
  });

  it('changes nothing for what was just read, or when one field is refused', async () => {
    const { data } = await configure({ auto_rotate_period: '30d' });
    const before = await admin.getKey('c');
    expect((await configure(data)).data).toEqual(data);
    for (const bad of [{ min_decryption_version: 5 }, { min_encryption_version: 3 }, { exportable: true }])
      expect((await configure({ deletion_allowed: true, ...bad })).status).toBe(400);
    expect(await admin.getKey('c')).toEqual(before);
  });

  it('guards DELETE, after which the key looks gone but can be restored', async () => {
    const remove = () => server.call('DELETE', 'keys/c');
    await configure({ deletion_allowed: true });
    await configure({ deletion_allowed: false });
    expect(await remove()).toMatchObject(refusal('deletion is not allowed'));
    await configure({ deletion_allowed: true });
    expect((await remove()).status).toBe(204);
    expect(await server.get('keys/c')).toMatchObject(refusal('rsad key restore', 404));
    expect((await server.call('LIST', 'keys')).data.keys).not.toContain('c');
    for (const answer of [await remove(), await configure({}), await server.post('keys/c/rotate')])
      expect(answer).toMatchObject(refusal('was deleted'));
    expect(await signs(0)).toBe(false);
    expect(await server.post('keys/c', { type: 'rsa-2048' })).toMatchObject(refusal('waiting to be destroyed'));
    await admin.restoreKey('c');
    expect(await signs(0)).toBe(true);
  });
});

it('imports wrapped keys and versions, and public keys', async () => {
  const { public_key: wrappingKey } = (await server.get('wrapping_key')).data;
  const ciphertext = wrap(keys[0].privateKey, wrappingKey);
  expect((await server.post('keys/w/import', { type: 'rsa-4096', ciphertext })).warnings[0]).toContain('is rsa-2048');
  const next = { ciphertext: wrap(keys[1].privateKey, wrappingKey, 'sha1') };
  expect(await server.post('keys/w/import_version', next)).toMatchObject(refusal('does not unwrap'));
  const { data } = await server.post('keys/w/import_version', { ...next, hash_function: 'SHA1' });
  expect([data.keys[1].public_key, data.keys[2].public_key]).toEqual([keys[0].publicPem, keys[1].publicPem]);
  expect(await server.post('keys/w/rotate')).toMatchObject(refusal('allow_rotation'));
  await server.post('keys/w2/import', { type: 'rsa-2048', ciphertext, allow_rotation: true });
  expect((await server.post('keys/w2/rotate')).data.latest_version).toBe(2);

  const importPublic = (pem) => server.post('keys/p/import', { type: 'rsa-2048', public_key: pem });
  expect(await importPublic(keys[0].pem)).toMatchObject(refusal('a private key is wrapped'));
  expect((await importPublic(keys[0].publicPem)).data.supports_signing).toBe(false);
}, 120_000);

describeWith('certificates', [OPENSSL], () => {
  const keyFile = tempFile('key.pem', keys[2].pem);
  const template = (...flags) =>
    openssl(['req', '-new', '-key', keyFile, '-subj', '/O=A\\/B, Inc./CN=example.com', ...flags]).toString();
  const textOf = (csr) => openssl(['req', '-verify', '-noout', '-text'], csr).toString();
  beforeAll(() => admin.importKey('cert', keys[0].pem));

  it("asks for what a template does, with the key's own numbers, and stores the chain", async () => {
    const extensions = [
      'subjectAltName=DNS:a.example,IP:192.0.2.1',
      'keyUsage=digitalSignature,keyEncipherment',
      'extendedKeyUsage=codeSigning',
    ];
    const { data } = await server.post('keys/cert/csr', {
      csr: template(...extensions.flatMap((text) => ['-addext', text])),
    });
    const parts = [
      'A/B, Inc.',
      'DNS:a.example, IP Address:192.0.2.1',
      'Digital Signature, Key Encipherment',
      'Code Signing',
    ];
    for (const part of parts) expect(textOf(data.csr)).toContain(part);

    const chain = openssl(
      ['x509', '-req', '-force_pubkey', tempFile('public.pem', keys[0].publicPem), '-key', keyFile],
      data.csr,
    ).toString();
    expect(openssl(['req', '-noout', '-pubkey'], data.csr).toString()).toBe(keys[0].publicPem);
    await server.post('keys/cert/set-certificate', { certificate_chain: chain });
    expect((await server.get('keys/cert')).data.keys[1].certificate_chain).toBe(chain);
    expect((await server.get('export/certificate-chain/cert')).data.keys).toEqual({ 1: chain });
  });

  it('refuses a template that it cannot repeat, and needs none', async () => {
    const csr = template('-addext', 'basicConstraints=CA:TRUE');
    expect(await server.post('keys/cert/csr', { csr })).toMatchObject(refusal('2.5.29.19'));
    expect(await server.post('keys/cert/csr', { csr: keys[0].publicPem })).toMatchObject(
      refusal('certificate request'),
    );
    expect(textOf((await server.post('keys/cert/csr')).data.csr)).toMatch(/CN ?= ?cert/);
  });
});

describe('rsad key import-vault', () => {
  const pkcs1 = ({ privateKey }) => privateKey.export({ type: 'pkcs1', format: 'pem' });
  const exported = { 2: pkcs1(keys[0]), 10: pkcs1(keys[2]), 3: pkcs1(keys[1]) };
  const exportOf = (versions, type = 'rsa-2048') => JSON.stringify({ data: { name: 'v', type, keys: versions } });
  const importAs = (name, text) => server.cli(['key', 'import-vault', name, '--json'], { input: text });

  it("keeps the numbers, goes on after an interruption, and opens Vault's data", async () => {
    expect((await importAs('v', exportOf({ 2: exported[2] }))).status).toBe(0);
    const outcome = async () => JSON.parse((await importAs('v', exportOf(exported))).stdout);
    expect(await outcome()).toEqual({ name: 'v', version: 10, imported: [3, 10], alreadyThere: [2] });
    expect(await outcome()).toMatchObject({ imported: [], alreadyThere: [2, 3, 10] });

    const { privateKey: key, publicKey } = keys[1];
    const signature = `vault:v3:${base64(sign('sha256', Buffer.from('m'), { key, padding: constants.RSA_PKCS1_PSS_PADDING }))}`;
    expect((await server.post('verify/v', { input, signature })).data.valid).toBe(true);
    const ciphertext = `vault:v3:${base64(publicEncrypt({ key: publicKey, oaepHash: 'sha256' }, Buffer.from('m')))}`;
    expect((await server.post('decrypt/v', { ciphertext })).data.plaintext).toBe(input);
    expect((await server.post('sign/v', { input, key_version: 2 })).data.key_version).toBe(2);
  });

  it("takes OpenBao's DER, in UTF-16 and without the envelope", async () => {
    const der = base64(keys[0].privateKey.export({ type: 'pkcs8', format: 'der' }));
    await importAs('der', Buffer.from(`\ufeff${JSON.stringify({ keys: { 1: der } })}`, 'utf16le'));
    expect((await server.get('keys/der')).data.keys[1].public_key).toBe(keys[0].publicPem);
  });

  it('never calls a private key imported when only its public half, or a deleted key, is there', async () => {
    const publicOnly = await server.cli(['key', 'import-vault', 'half'], { input: exportOf({ 2: keys[0].publicPem }) });
    expect(publicOnly.stdout).toContain('only public keys');
    const whole = exportOf({ 2: exported[2] });
    expect(await importAs('half', whole)).toMatchObject({ status: 7, stderr: expect.stringContaining('private half') });
    await importAs('gone', whole);
    await admin.deleteKey('gone');
    expect(await importAs('gone', whole)).toMatchObject({ status: 7, stderr: expect.stringContaining('key restore') });
  });

  it.each([
    ['v', 'already another key', exportOf({ 2: exported[3] })],
    ['v', 'lacks version 5', exportOf({ 2: exported[2], 5: exported[3] })],
    ['v', 'shares no version', exportOf({ 11: exported[3] })],
    ['bad', 'version 2 is not an RSA key', exportOf({ 1: exported[2], 2: base64('an HMAC key') })],
    ['bad', 'aes256-gcm96', exportOf({ 1: 'eA==' }, 'aes256-gcm96')],
    ['bad', 'not an export', exportOf({ 1: { public_key: keys[0].publicPem } })],
    ['bad', 'not exportable', '{"errors":["private key material is not exportable"]}'],
    ['bad', 'is empty', ''],
    ['bad', 'cut short', exportOf(exported).slice(0, 500)],
  ])('imports nothing into %s: %s', async (name, words, text) => {
    const before = (await server.get(`keys/${name}`)).data;
    const { status, stderr } = await importAs(name, text);
    expect([status > 0, stderr]).toEqual([true, expect.stringContaining(words)]);
    expect(stderr).not.toContain('MII');
    expect((await server.get(`keys/${name}`)).data).toEqual(before);
  });
});
