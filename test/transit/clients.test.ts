// Real Vault clients, unmodified, and the requests of four tools that cannot be installed here.
import { createPublicKey, randomBytes, verify } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import nodeVault from 'node-vault';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { sha256, tempDir } from '../support/files.js';
import { describeWith, OPENSSL, onPath, program, ROOT } from '../support/requires.js';
import { run } from '../support/server.js';
import { base64, bytesOf, NO_PROXY, serveTransit } from './support.js';

let server;
let admin;
let env;
beforeAll(async () => {
  server = await serveTransit();
  admin = await server.connect();
  await admin.createKey('bystander');
  env = { ...NO_PROXY, VAULT_ADDR: server.url, VAULT_TOKEN: server.token() };
});

describeWith('hvac', [program('/usr/bin/python3', ['-c', 'import hvac'], 'python3-hvac')], () => {
  it("goes through a key's whole life", async () => {
    const result = await run('/usr/bin/python3', [join(ROOT, 'test/transit/hvac-life.py')], { env });
    expect(result.stdout, result.stderr).toBe('done\n');
  });
});

it("node-vault goes through a key's whole life", async () => {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const vault = nodeVault();
  const name = 'node';
  const input = base64('hello');
  expect(await vault.health()).toMatchObject({ initialized: true, sealed: false });
  expect((await vault.tokenLookupSelf()).data.policies).toEqual(['admin']);
  await vault.transitCreateKey({ name, type: 'rsa-2048' });
  expect((await vault.transitListKeys()).data.keys).toContain(name);
  expect((await vault.list('transit/keys')).data.keys).toContain(name);
  const { signature } = (await vault.write(`transit/sign/${name}`, { input })).data;
  const { ciphertext } = (await vault.encryptData({ name, plaintext: input })).data;
  await vault.write(`transit/keys/${name}/rotate`);
  expect((await vault.transitReadKey({ name })).data.latest_version).toBe(2);
  expect((await vault.write(`transit/verify/${name}`, { input, signature })).data.valid).toBe(true);
  const rewrapped = (await vault.rewrapData({ name, ciphertext })).data;
  expect(rewrapped.key_version).toBe(2);
  expect((await vault.decryptData({ name, ciphertext: rewrapped.ciphertext })).data.plaintext).toBe(input);
  await expect(vault.transitDeleteKey({ name })).rejects.toThrow('deletion is not allowed');
  await vault.write(`transit/keys/${name}/config`, { deletion_allowed: true });
  await vault.transitDeleteKey({ name });
  await expect(vault.transitReadKey({ name })).rejects.toMatchObject({ response: { statusCode: 404 } });
  expect((await vault.transitListKeys()).data.keys).not.toContain(name);
  vi.unstubAllEnvs();
});

describe('the requests of', () => {
  const message = randomBytes(100);
  const input = base64(sha256(message));
  const put = (path, body, options?) => server.call('PUT', path, body, options);
  const publicKeyOf = ({ data }, version = data.latest_version) => createPublicKey(data.keys[version].public_key);

  it('cosign', async () => {
    await put('/v1//transit/keys/cosign', { type: 'rsa-2048' });
    const publicKey = publicKeyOf(await server.get('/v1//transit/keys/cosign'));
    const body = { input, prehashed: true, key_version: '0', signature_algorithm: 'pkcs1v15' };
    const { signature } = (await put('/v1//transit/sign/cosign/sha2-256', body)).data;
    expect(verify('sha256', message, publicKey, bytesOf(signature))).toBe(true);

    // Its verify names no scheme, which means PSS, as in Vault, unless the key has just one algorithm.
    const check = async () =>
      (await put('/v1//transit/verify/cosign//sha2-256', { input, prehashed: true, signature })).data;
    expect(await check()).toEqual({ valid: false });
    await admin.updateKey('cosign', { algorithms: ['RS256'] });
    expect(await check()).toEqual({ valid: true });
  });

  it('sops', async () => {
    await admin.createKey('sops');
    const plaintext = base64(randomBytes(32));
    const headers = { 'x-vault-request': 'true' };
    const { ciphertext } = (await put('encrypt/sops', { plaintext }, { headers })).data;
    expect((await put('decrypt/sops', { ciphertext }, { headers })).data).toEqual({ plaintext });
  });

  it('jsign', async () => {
    await put('keys/jsign', { type: 'rsa-2048' });
    await put('keys/jsign/rotate');
    const { token } = await admin.createToken('jsign', { allow: ['sign:jsign'] });
    const bearer = { token: '', headers: { authorization: `Bearer ${token}` } };
    expect((await server.get('keys?list=true', bearer)).data.keys).toEqual(['jsign']);
    const key = await server.get('keys/jsign', bearer);
    expect([key.data.type, key.warnings]).toEqual(['rsa-2048', null]);
    const body = {
      key_version: '1',
      input,
      prehashed: true,
      hash_algorithm: 'sha2-256',
      signature_algorithm: 'pkcs1v15',
    };
    const { signature } = (await server.post('sign/jsign', body, bearer)).data;
    expect(verify('sha256', message, publicKeyOf(key, 1), bytesOf(signature))).toBe(true);
  });

  it('SPIRE', async () => {
    const allow = ['create', 'sign', 'manage', 'delete'].map((action) => `${action}:spire-*`);
    const as = { token: (await admin.createToken('spire', { allow })).token };
    const self = await server.get('/v1/auth/token/lookup-self', as);
    expect(self.data).toMatchObject({ id: as.token, policies: allow, ttl: 0, renewable: false });
    const list = () => server.get('/v1//transit/keys/?list=true', as);
    expect((await list()).status).toBe(404);

    const path = '/v1//transit/keys/spire-x509-CA-A';
    await put(path, { type: 'rsa-2048', exportable: 'false' }, as);
    expect((await list()).data.keys).toEqual(['spire-x509-CA-A']);
    const publicKey = publicKeyOf(await server.get(path, as));
    const body = { input, signature_algorithm: 'pkcs1v15', marshalling_algorithm: 'asn1', prehashed: 'true' };
    const { signature } = (await put('/v1//transit/sign/spire-x509-CA-A/sha2-256', body, as)).data;
    expect(signature).toMatch(/^vault:v1:/);
    expect(verify('sha256', message, publicKey, bytesOf(signature))).toBe(true);
    await put(`${path}/config`, { deletion_allowed: 'true' }, as);
    expect((await server.call('DELETE', path, undefined, as)).status).toBe(204);
    expect((await list()).status).toBe(404);
  });
});

describeWith('docs/transit.md', [onPath('curl', 'curl'), onPath('jq', 'jq'), OPENSSL], () => {
  it('has examples that print what it says', async () => {
    const page = readFileSync(join(ROOT, 'docs/transit.md'), 'utf8');
    const section = page.slice(page.indexOf('## With curl'), page.indexOf('## Bring keys'));
    const script = [...section.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join('');
    const promised = [...script.matchAll(/^# → (.*)$/gm)].map(([, line]) => line);
    expect(promised.length).toBeGreaterThan(5);
    const created = await server.cli(['token', 'create', 'billing', '--allow', '*:billing*', '--json']);
    const options = { cwd: tempDir(), env: { ...env, VAULT_TOKEN: JSON.parse(created.stdout).token } };
    const { stdout, stderr } = await run('bash', ['-euo', 'pipefail', '-c', script], options);
    expect(stdout.trimEnd().split('\n'), stderr).toEqual(promised);
  });
});
