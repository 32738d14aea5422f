// Which JWTs stand for which principal.
import { createSecretKey } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { UnsecuredJWT } from 'jose';
import { NID_sha256 } from 'rsad/client';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, sha256, tempFile } from '../support/files.js';
import { rawClient } from '../support/raw.js';
import { clientOf, serve } from '../support/server.js';
import { openStream, signingKey, startIssuer, whoIs } from './issuer.js';

let server;
let admin;
let issuer;
const allow = (name, claims, grants = ['sign:k']) => admin.allowWorkload(name, { issuer: 'ci', claims, allow: grants });
const who = async (claims?, options?) => whoIs(server, await issuer.mint(claims, options));

beforeAll(async () => {
  [server, issuer] = await Promise.all([serve(), startIssuer()]);
  issuer.keys.push(signingKey('RS256'), signingKey('PS512'), signingKey('EdDSA'), signingKey());
  admin = await server.connect();
  await admin.createKey('k');
  await admin.createIssuer('ci', issuer.options);
  await allow('job', { sub: 'job' });
});

it('accepts each asymmetric algorithm, a list of audiences, no kid, and a clock that is a little ahead', async () => {
  for (const key of issuer.keys) expect(await who({}, { key }), key.alg).toBe('job');
  expect(await who({ aud: ['other', 'rsad'] })).toBe('job');
  expect(await who({}, { key: issuer.keys[4], header: { kid: undefined } })).toBe('job');
  expect(await who({ nbf: Date.now() / 1000 + 20 })).toBe('job');
  expect(await who({ exp: 1e300 })).toBe('job');
  expect(issuer.requests).toEqual(['/jwks']);
});

it('gives the principal its grants and no more, and keeps the JWT out of the records', async () => {
  const token = await issuer.mint();
  const client = await server.connect({ token });
  expect(await client.RSA_sign(NID_sha256, sha256('m'), await client.openKey('k'))).toHaveLength(256);
  expect(await codeOf(client.disableKey('k'))).toBe('RSAD_R_PERMISSION_DENIED');
  expect(await client.whoAmI()).toMatchObject({ issuer: 'ci', claims: { sub: 'job' }, expiresAt: expect.any(Date) });
  expect(server.output() + (await server.metrics())).not.toContain(token.split('.')[2]);
});

it.each([
  [{ iss: 'https://issuer.invalid' }, /no registered issuer/],
  [{ aud: 'RSAD' }, /no registered issuer/],
  [{ aud: undefined }, /no registered issuer/],
  [{ exp: undefined }, /no valid "exp"/],
  [{ exp: Date.now() / 1000 - 1 }, /expired/],
  [{ nbf: Date.now() / 1000 + 3600 }, /not valid yet/],
  [{ sub: 'job2' }, /no principal has the claims of this JWT, whose "sub" is "job2"/],
  [{ sub: ['job'] }, /no principal/],
])('refuses the claims %j', async (claims, why) => {
  expect(await who(claims)).toMatch(new RegExp(`^16 .*${why.source}`));
});

it('refuses no signature, an HMAC, another key and a changed payload', async () => {
  const unsigned = new UnsecuredJWT({ iss: issuer.url, aud: 'rsad', sub: 'job' }).setExpirationTime('1h').encode();
  expect(await whoIs(server, unsigned)).toMatch(/^16 .*must be signed with/);
  const { kid, jwk } = issuer.keys[0];
  const hmac = { alg: 'HS256', kid, privateKey: createSecretKey(JSON.stringify(jwk), 'utf8') };
  expect(await who({}, { key: hmac })).toMatch(/^16 .*must be signed with/);
  const forger = signingKey();
  expect(await who({}, { key: forger, header: { kid, jwk: forger.jwk } })).toMatch(/^16 .*bad signature/);
  const [head, , signature] = (await issuer.mint({ sub: 'other' })).split('.');
  const payload = (await issuer.mint()).split('.')[1];
  expect(await whoIs(server, `${head}.${payload}.${signature}`)).toMatch(/^16 .*bad signature/);
  expect(await whoIs(server, 'eyJ.a.b')).toMatch(/^16 /);
});

it('takes a JWT of up to 8192 characters', async () => {
  const long = await issuer.mint({ padding: 'x'.repeat(5800) });
  expect(long.length).toBeGreaterThan(8000);
  expect((await (await clientOf({ address: server.address, tokenFile: tempFile('jwt', long) })).whoAmI()).name).toBe(
    'job',
  );
  expect(await who({ padding: 'x'.repeat(6200) })).toMatch(/^16 .*up to 8192/);
});

it('matches nested claims, names with dots and slashes, booleans and numbers', async () => {
  await allow('pod', { '/kubernetes.io/namespace': 'shop', '/kubernetes.io/serviceaccount/name': 'checkout' });
  const pod = (namespace) => ({ sub: 'x', 'kubernetes.io': { namespace, serviceaccount: { name: 'checkout' } } });
  expect(await who(pod('shop'))).toBe('pod');
  expect(await who(pod('shop2'))).toMatch(/no principal/);
  await allow('flat', { 'https://example.org/team': 'a', verified: 'true', id: '7' });
  expect(await who({ sub: 'x', 'https://example.org/team': 'a', verified: true, id: 7 })).toBe('flat');
  await allow('inherited', { '/constructor/name': 'Object' });
  expect(await who({ sub: 'x' })).toMatch(/no principal/);
});

it('refuses a principal that would match every JWT, or has the claims of another', async () => {
  for (const claims of [{}, { aud: 'rsad' }, { '/iss': issuer.url }, { sub: '' }, { sub: 1 }, undefined])
    expect(await codeOf(allow('wide', claims))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
  expect(await codeOf(allow('twin', { '/sub': 'job' }))).toBe('RSAD_R_PRINCIPAL_EXISTS');
  expect(await codeOf(admin.allowWorkload('lost', { issuer: 'x', claims: { sub: 'a' } }))).toBe(
    'RSAD_R_ISSUER_NOT_FOUND',
  );
  expect(await codeOf(admin.createToken('secret', { issuer: 'ci' }))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
});

it('refuses a JWT that matches two principals, even one that it has accepted', async () => {
  const token = await issuer.mint({ branch: 'main' });
  expect(await whoIs(server, token)).toBe('job');
  await allow('main', { branch: 'main' });
  expect(await whoIs(server, token)).toMatch(/^16 .*both "job" and "main"/);
  await admin.revokeToken('main');
  expect(await whoIs(server, token)).toBe('job');
});

it("ends a stream when its JWT expires, and not the principal's others", async () => {
  const [short, long] = [await issuer.mint({ exp: Date.now() / 1000 + 3 }), await issuer.mint()];
  const [ending, lasting] = await Promise.all([openStream(server, short), openStream(server, long)]);
  expect(await ending.status).toMatchObject({ code: 16, details: expect.stringContaining('expired') });
  expect(await whoIs(server, short)).toMatch(/^16 .*expired/);
  expect(await Promise.race([lasting.status, sleep(50, 'open')])).toBe('open');
});

it('follows a projected token across its expiry, on every transport', async () => {
  const expiresAt = Date.now() + 3000;
  const tokenFile = tempFile('token', await issuer.mint({ exp: expiresAt / 1000 }));
  const renewed = await issuer.mint();
  const signUntilLater = async (transport) => {
    const client = await clientOf({ address: server.address, tokenFile, transport });
    const key = await client.openKey('k');
    let afterExpiry = 0;
    while (afterExpiry < 5) {
      await Promise.all([1, 2, 3].map(() => client.RSA_sign(NID_sha256, sha256('m'), key)));
      if (Date.now() > expiresAt) afterExpiry++;
      await sleep(10);
    }
    return (await client.whoAmI()).expiresAt.getTime() > expiresAt;
  };
  const results = Promise.all([undefined, 'unary', 'batch', 'stream'].map(signUntilLater));
  // So late that a client may first learn of it from a refusal.
  await sleep(expiresAt - Date.now() - 300);
  writeFileSync(`${tokenFile}.new`, renewed);
  renameSync(`${tokenFile}.new`, tokenFile);
  expect(await results).toEqual([true, true, true, true]);
});

it("shares a principal's scratch keys and rate limit between its JWTs", async () => {
  const limited = await serve({ args: ['--rate-limit', '5'] });
  const owner = await limited.connect();
  await owner.createIssuer('ci', issuer.options);
  await owner.allowWorkload('job', { issuer: 'ci', claims: { sub: 'job' } });
  const clients = await Promise.all(
    Array.from({ length: 60 }, async () => rawClient(limited.address, await issuer.mint())),
  );
  const { key } = (await clients[0].call('NewRsa', {})).reply;
  expect((await clients[1].call('TestFlags', { key })).code).toBe(0);
  const answers = await Promise.all(clients.map((client) => client.call('WhoAmI', {})));
  expect(answers.some(({ details }) => details.includes('rate limit'))).toBe(true);
});
