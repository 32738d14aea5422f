// A key's algorithms, the jwt grant and olderVersionsSign, on every route.
import { createPublicKey, generateKeyPairSync, verify } from 'node:crypto';
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { NID_sha256, RSA_PKCS1_OAEP_PADDING } from 'rsad/client';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, openssl, tempFile } from '../support/files.js';
import { rawClient } from '../support/raw.js';
import { ALL_USAGES, callEveryOtherRpc, DIGEST, EVERY_ROUTE, KNOWN, onBothStores, tryEveryRoute } from './support.js';

const ONLY_PS256 = {
  ran: EVERY_ROUTE.filter((route) => route.endsWith(' PS256')),
  errors: ['RSAD_R_ALGORITHM_NOT_ALLOWED'],
};

onBothStores("a key's policy", ({ start, engine, inHsm }) => {
  let world;
  let admin;
  const bring = (name, options = {}) => admin.importKey(name, KNOWN.pem, { engine, usages: ALL_USAGES, ...options });
  const jwksOf = async (name) => (await fetch(`http://${world.server.http}/keys/${name}/jwks.json`)).json();
  beforeAll(async () => {
    world = await start();
    admin = world.admin;
  });

  it('with none, lets every route run', async () => {
    await bring('open');
    expect(await tryEveryRoute(world.raw, { name: 'open' })).toEqual({ ran: EVERY_ROUTE, errors: [] });
    expect(EVERY_ROUTE).toHaveLength(26);
    expect(await admin.getKey('open')).toMatchObject({ algorithms: null, olderVersionsSign: false });
  });

  it('with algorithms, runs no other by any route, after any other call, or after a restore', async () => {
    await bring('pss', { algorithms: ['PS256'] });
    expect(await tryEveryRoute(world.raw, { name: 'pss' })).toEqual(ONLY_PS256);
    await callEveryOtherRpc(world.raw, 'pss');
    expect(await tryEveryRoute(world.raw, { name: 'pss' })).toEqual(ONLY_PS256);
    expect(await tryEveryRoute((await world.restored()).raw, { name: 'pss' })).toEqual(ONLY_PS256);

    await bring('oaep', { algorithms: ['RSA-OAEP'] });
    const { ran } = await tryEveryRoute(world.raw, { name: 'oaep' });
    expect(ran).toEqual(['PublicEncrypt RSA-OAEP', 'PrivateDecrypt RSA-OAEP']);
  });

  it('narrows, on every replica and in the audit chain, and never widens', async () => {
    await bring('narrowed');
    const other = inHsm ? (await world.replica()).admin : admin;
    expect(await codeOf(other.RSA_sign(NID_sha256, DIGEST, 'narrowed'))).toBe('ok');
    const { algorithms } = await admin.updateKey('narrowed', { algorithms: ['PS512', 'PS256', 'PS256'] });
    expect(algorithms).toEqual(['PS256', 'PS512']);
    await expect
      .poll(() => codeOf(other.RSA_sign(NID_sha256, DIGEST, 'narrowed')))
      .toBe('RSAD_R_ALGORITHM_NOT_ALLOWED');
    await expect(admin.updateKey('narrowed', { algorithms: ['PS256', 'RS256'] })).rejects.toMatchObject({
      code: 'RSAD_R_CHANGE_NOT_ALLOWED',
      message: expect.stringContaining('"RS256"'),
    });
    await expect(admin.signJwt('narrowed', {})).rejects.toThrow('runs only PS256, PS512');
    const { events } = await admin.listAuditEvents({ pageSize: 1000 });
    expect(events.at(-1)).toMatchObject({ action: 'UpdateKey', details: { algorithms } });
  });

  it('refuses a list that is empty, misspelt or of no use', async () => {
    for (const options of [
      { algorithms: [] },
      { algorithms: 'PS256' },
      { algorithms: ['ps256'] },
      { algorithm: 'PS256' },
    ])
      expect(await codeOf(admin.createKey('bad', options))).toBe('ERR_R_PASSED_INVALID_ARGUMENT');
    await expect(admin.createKey('bad', { algorithms: ['PS256'], usages: ['decrypt'] })).rejects.toThrow('usages');
    const { details } = await world.raw.call('CreateKey', { name: 'bad', settings: { algorithms: ['ES256'] } });
    expect(details).toMatch(/"ES256".*one of RS256/);
    expect(await codeOf(admin.getKey('bad'))).toBe('RSAD_R_KEY_NOT_FOUND');
  });

  it('cannot be narrowed until the key can do nothing', async () => {
    await admin.importKey('signer', KNOWN.pem, { engine, algorithms: ['PS256'], usages: ['sign', 'decrypt'] });
    await expect(admin.updateKey('signer', { usages: ['decrypt'] })).rejects.toThrow('the algorithms (PS256)');
    expect((await admin.updateKey('signer', { usages: ['sign'] })).usages).toEqual(['sign']);

    const { privateKey } = generateKeyPairSync('rsa-pss', { modulusLength: 2048 });
    await expect(admin.importKey('typed', privateKey, { engine, algorithms: ['RS256'] })).rejects.toThrow('RSA-PSS');
    await admin.importKey('typed', privateKey, { engine });
    await expect(admin.updateKey('typed', { algorithms: ['RS256'] })).rejects.toThrow('RSA-PSS');
    expect((await admin.updateKey('typed', { algorithms: ['PS256'] })).algorithms).toEqual(['PS256']);
  });

  it('with one algorithm, uses it for calls that name none, and publishes it', async () => {
    await admin.importKey('sole', KNOWN.pem, { engine, algorithms: ['PS384'], jwks: true });
    expect((await admin.getKey('sole')).usages).toEqual(['sign']);
    const jwks = await jwksOf('sole');
    expect(jwks.keys).toMatchObject([{ alg: 'PS384', use: 'sig' }]);
    expect((await jwtVerify(await admin.signJwt('sole', {}), createLocalJWKSet(jwks))).protectedHeader.alg).toBe(
      'PS384',
    );
    const csr = openssl(['req', '-verify', '-text', '-noout'], await admin.createCsr('sole', { subject: '/CN=a' }));
    expect(csr.toString()).toMatch(/rsassaPss.*Hash Algorithm: sha384/s);

    const digest = openssl(['dgst', '-sha384', '-binary'], 'm');
    const { signature } = (await world.raw.call('Sign', { key: { name: 'sole' }, digest })).reply;
    const pss = { key: KNOWN.publicKey, padding: 6, saltLength: 48 };
    expect(verify('sha384', Buffer.from('m'), pss, signature)).toBe(true);
    expect((await world.raw.call('Verify', { key: { name: 'sole' }, digest, signature })).reply.valid).toBe(true);
    const { bytes } = await world.cli(['sign', 'sole'], { input: 'm' });
    expect(verify('sha384', Buffer.from('m'), pss, bytes)).toBe(true);
    expect((await world.cli(['verify', 'sole', '-s', tempFile('s', bytes)], { input: 'm' })).status).toBe(0);
    expect((await world.cli(['sign', 'sole', '--hash', 'sha256'], { input: 'm' })).stderr).toContain('runs only PS384');

    await admin.importKey('box', KNOWN.pem, { engine, algorithms: ['RSA-OAEP'], jwks: true });
    expect((await jwksOf('box')).keys).toMatchObject([{ alg: 'RSA-OAEP', use: 'enc' }]);
    const { output } = (await world.raw.call('PublicEncrypt', { key: { name: 'box' }, input: DIGEST })).reply;
    expect(await admin.RSA_private_decrypt(output, 'box', RSA_PKCS1_OAEP_PADDING)).toEqual(DIGEST);
    expect((await world.raw.call('PrivateDecrypt', { key: { name: 'box' }, input: output })).reply.output).toEqual(
      DIGEST,
    );
    expect((await world.cli(['decrypt', 'box'], { input: output })).bytes).toEqual(DIGEST);
    const unnamed = await world.raw.call('PublicEncrypt', { key: { name: 'open' }, input: DIGEST });
    expect(unnamed.info.reason).toBe('RSA_R_UNKNOWN_PADDING_TYPE');
  });

  it('lets the jwt grant make JWTs and nothing else', async () => {
    const raw = rawClient(world.server.address, await world.user('jwt:open'));
    expect(await tryEveryRoute(raw, { name: 'open' })).toEqual({
      ran: ['SignJwt RS256', 'SignJwt PS256'],
      errors: ['RSAD_R_PERMISSION_DENIED'],
    });
    expect((await raw.call('SignJwt', { key: { name: 'pss' }, claims: '{}' })).details).toContain('"jwt" or "sign"');
  });

  it('with olderVersionsSign, signs with a numbered version until it is retired', async () => {
    await bring('web', { olderVersionsSign: true });
    await admin.rotateKey('web');
    await admin.rotateKey('web', { untilCertified: true });
    const routes = (version) => tryEveryRoute(world.raw, { name: 'web', version });
    const signs = (route) => /^(Sign|PrivateEncrypt|CreateCsr|SelfSign)/.test(route);
    expect(await routes(1)).toEqual({
      ran: EVERY_ROUTE.filter((route) => !route.startsWith('PublicEncrypt')),
      errors: ['RSAD_R_VERSION_NOT_PRIMARY'],
    });
    expect((await routes(3)).ran.filter(signs)).toEqual(
      EVERY_ROUTE.filter((route) => /^(CreateCsr|SelfSign)/.test(route)),
    );

    const first = await admin.openKey('web', { version: 1 });
    const signature = await admin.RSA_sign(NID_sha256, DIGEST, first);
    expect(verify('sha256', Buffer.from('m'), createPublicKey(KNOWN.pem), signature)).toBe(true);
    expect((await world.cli(['sign', 'web', '--key-version', '1'], { input: 'm' })).bytes).toEqual(signature);
    expect(decodeProtectedHeader(await admin.signJwt('web', {})).kid).toBe((await admin.getKey('web')).kid);

    await admin.updateKey('web', { olderVersionsSign: false });
    expect((await routes(1)).ran.filter(signs)).toEqual([]);
    await world.cli(['key', 'update', 'web', '--older-versions-sign']);
    expect(await codeOf(admin.RSA_sign(NID_sha256, DIGEST, first))).toBe('ok');
    await admin.retireKeyVersion('web', 1);
    expect(await routes(1)).toEqual({ ran: [], errors: ['RSAD_R_VERSION_RETIRED'] });
  });
});
