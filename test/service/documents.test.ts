// Tokens, the JWKS and certificate requests.
import { spawnSync } from 'node:child_process';
import { createLocalJWKSet, createRemoteJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, nodeKey, openssl } from '../support/files.js';
import { load } from '../support/keys.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { serve, type TestServer } from '../support/server.js';

let server: TestServer;
let client;
const jwksUrl = (name) => new URL(`http://${server.http}/keys/${name}/jwks.json`);
beforeAll(async () => {
  server = await serve({ args: ['--jwks-max-age', '1'] });
  client = await server.connect();
  await client.createKey('tokens', { jwks: true });
});

it.each(['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'])('signs a %s token that jose verifies', async (alg) => {
  const token = await client.signJwt('tokens', { sub: 'é' }, { alg, expiresInSeconds: 60 });
  const { payload, protectedHeader } = await jwtVerify(token, createRemoteJWKSet(jwksUrl('tokens')));
  expect(protectedHeader).toEqual({ alg, typ: 'JWT', kid: (await client.getKey('tokens')).kid });
  expect([payload.sub, payload.exp - payload.iat]).toEqual(['é', 60]);
});

it('keeps claims as they were written, and refuses what is no token', async () => {
  const token = await client.signJwt('tokens', '{"id":12345678901234567890}', { expiresInSeconds: 1 });
  expect(Buffer.from(token.split('.')[1], 'base64url').toString()).toMatch(
    /^\{"id":12345678901234567890,"iat":\d+,"exp":\d+\}$/,
  );
  expect(await codeOf(client.signJwt('tokens', {}, { alg: 'none' }))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
  expect(await codeOf(client.signJwt('tokens', '[1]'))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
  expect(await codeOf(client.signJwt('tokens', { a: 'x'.repeat(65_536) }))).toBe('RSAD_R_INPUT_TOO_LARGE');
  expect(await codeOf(client.signJwt(await client.importKey('short', nodeKey(1024).pem), {}))).toBe(
    'RSA_R_KEY_SIZE_TOO_SMALL',
  );
});

it('publishes only keys that opt in and are enabled, and only their public numbers', async () => {
  const statusOf = async (name) => (await fetch(jwksUrl(name))).status;
  await client.importKey('quiet', nodeKey().pem);
  expect([await statusOf('quiet'), await statusOf('absent'), await statusOf('%00')]).toEqual([404, 404, 404]);
  await client.updateKey('quiet', { jwks: true });
  const response = await fetch(jwksUrl('quiet'));
  expect(response.headers.get('cache-control')).toBe('public, max-age=1');
  expect((await response.json()).keys.map(Object.keys)).toEqual([['kty', 'use', 'kid', 'n', 'e']]);
  await client.disableKey('quiet');
  expect(await statusOf('quiet')).toBe(404);
});

it('never shows an unknown kid to a verifier that caches for the whole max-age, while the key rotates under load', async () => {
  await client.createKey('turning', { jwks: true, rotationPeriodSeconds: 1 });
  // jose's own cache, with its refetch on an unknown kid turned off.
  const remote = createRemoteJWKSet(jwksUrl('turning'), { cacheMaxAge: 1000, cooldownDuration: 1e9 });
  const kids = new Set();
  const signing = load(4, async () => {
    const token = await client.signJwt('turning', {});
    kids.add(decodeProtectedHeader(token).kid);
    await jwtVerify(token, remote);
  });
  await expect.poll(() => kids.size, { timeout: 90_000 }).toBeGreaterThanOrEqual(3);
  expect((await signing.stop()).failures).toEqual([]);
  await client.updateKey('turning', { rotationPeriodSeconds: 0 });
});

it('names the version that signed, even when a rotation comes between', async () => {
  const tokens = [];
  const signing = load(16, async () => tokens.push(await client.signJwt('tokens', {})), 3000);
  for (let i = 0; i < 2; i++) await client.rotateKey('tokens');
  expect((await signing.stop()).failures).toEqual([]);
  const keys = createLocalJWKSet(await (await fetch(jwksUrl('tokens'))).json());
  for (const token of tokens) await jwtVerify(token, keys);
});

describeWith('a certificate request', [OPENSSL], () => {
  // openssl 3.0 exits with 0 whatever it finds, so its words are checked.
  const check = (input) => {
    const { stdout, stderr } = spawnSync(
      'openssl',
      ['req', '-verify', '-noout', '-text', '-pubkey', '-nameopt', 'utf8,sep_comma_plus'],
      { input, encoding: 'utf8' },
    );
    expect(stderr).toContain('verify OK');
    return stdout;
  };

  it('passes openssl, with its names and the public key', async () => {
    const altNames = [
      'DNS:*.example.com',
      'DNS:bücher.example',
      'IP:10.0.0.1',
      'IP:2001:db8::1',
      'URI:spiffe://example.org/a',
      'email:a@example.com',
    ];
    const text = check(await client.createCsr('tokens', { subject: 'C=NZ, O=Café\\, Ltd, CN=example.com', altNames }));
    expect(text).toContain('Subject: C=NZ,O=Café, Ltd,CN=example.com');
    expect(text).toContain(
      'DNS:*.example.com, DNS:xn--bcher-kva.example, IP Address:10.0.0.1, IP Address:2001:DB8:0:0:0:0:0:1, URI:spiffe://example.org/a, email:a@example.com',
    );
    expect(text).toContain((await client.getPublicKey('tokens')).data.toString());
  });

  it('is signed with PSS by a key of that type, which stays so when rotated', async () => {
    await client.importKey(
      'pss',
      openssl(['genpkey', '-algorithm', 'RSA-PSS', '-pkeyopt', 'rsa_pss_keygen_md:sha384']),
    );
    await client.rotateKey('pss');
    const csr = await client.createCsr('pss', { subject: '/CN=pss' });
    expect(check(csr)).toContain('Signature Algorithm: rsassaPss');
    expect(await codeOf(client.signJwt('pss', {}))).toBe('RSA_R_OPERATION_NOT_SUPPORTED_FOR_THIS_KEYTYPE');
  });

  it.each([
    [''],
    ['example.com'],
    ['/C=New Zealand'],
    ['/XX=1'],
    ['/CN=a', ['example.com']],
    ['/CN=a', ['IP:300.1.1.1']],
  ])('refuses %j %j', async (subject, altNames) =>
    expect(await codeOf(client.createCsr('tokens', { subject, altNames }))).toBe('ERR_R_PASSED_INVALID_ARGUMENT'),
  );
});
