// The server's rules, on a store that was restored from a server that had none.
import { NID_sha256 } from 'rsad/client';
import { beforeAll, expect, it } from 'vitest';
import { RULES } from '../../server/access/rules.js';
import { codeOf, nodeKey, tempDir } from '../support/files.js';
import { METHODS, rawClient } from '../support/raw.js';
import { rsad, serve } from '../support/server.js';
import { ALL_USAGES, callEveryOtherRpc, DIGEST, EVERY_ROUTE, KNOWN, onBothStores, tryEveryRoute } from './support.js';

const FORBIDDEN = 'RSAD_R_FORBIDDEN_BY_POLICY';
const isWeak = (route) => /sha1|raw/.test(route);

onBothStores("the server's policy", ({ start, inHsm }) => {
  const required = inHsm ? 'pkcs11' : 'multibuffer';
  let lax;
  let strict;
  beforeAll(async () => {
    lax = await start();
    await lax.admin.importKey('both', KNOWN.pem, { usages: ALL_USAGES, exportable: true });
    await lax.admin.importKey('signer', KNOWN.pem, {
      usages: ['sign'],
      exportable: true,
      rotationPeriodSeconds: 86_400,
    });
    strict = await lax.restored(['--strict', '--require-engine', required]);
  });

  it('is off by default, shows itself, and logs the keys that it holds back', async () => {
    const off = { forbidExport: false, onePurpose: false, forbidWeakHashes: false, scratchByGrant: false };
    expect(await lax.admin.getServerPolicy()).toEqual({ ...off, requireEngine: null, minKeyBits: 1024 });
    expect((await strict.cli(['policy'])).stdout).toMatch(
      /require engine +\w+\nforbid export +yes\n.*min key bits +2048/s,
    );
    await expect.poll(strict.server.output).toContain('both (--one-purpose)');
    expect(strict.server.output()).toContain('signer (--require-engine)');
    expect(await codeOf(strict.admin.importKey('small', nodeKey(1024).pem))).toBe('RSA_R_KEY_SIZE_TOO_SMALL');
  });

  it('makes and verifies no weak signature, with a scratch key either', async () => {
    const { reply } = await strict.raw.call('DecodeKey', { data: Buffer.from(KNOWN.pem) });
    expect(await tryEveryRoute(strict.raw, reply.key)).toEqual({
      ran: EVERY_ROUTE.filter((route) => !isWeak(route)),
      errors: [FORBIDDEN],
    });
    for (const [nid, size] of [
      [4, 16],
      [114, 36],
    ])
      await expect(strict.admin.RSA_sign(nid, Buffer.alloc(size), 'signer')).rejects.toThrow('--forbid-weak-hashes');
  });

  it('gives a key one purpose', async () => {
    const { admin, raw } = strict;
    for (const usages of [['sign', 'decrypt'], ['raw']])
      expect(await codeOf(admin.createKey('two', { usages }))).toBe(FORBIDDEN);
    expect(await codeOf(admin.importKey('two', KNOWN.pem, { algorithms: ['PS256', 'RSA-OAEP'] }))).toBe(FORBIDDEN);
    await admin.importKey('plain', KNOWN.pem);
    expect((await admin.getKey('plain')).usages).toEqual(['sign']);
    await expect(admin.RSA_public_encrypt(DIGEST, 'plain', 4)).rejects.toThrow('nothing could decrypt this');
    await admin.importKey('partner', KNOWN.publicPem);
    expect(await admin.RSA_public_encrypt(DIGEST, 'partner', 4)).toHaveLength(256);
    await admin.importKey('opens', KNOWN.pem, { usages: ['decrypt', 'decrypt-pkcs1'] });

    const isPublic = (route) => /^(Verify|Public)/.test(route) && !isWeak(route);
    expect(await tryEveryRoute(raw, { name: 'both' })).toEqual({
      ran: EVERY_ROUTE.filter(isPublic),
      errors: [FORBIDDEN],
    });
    await expect(admin.RSA_sign(NID_sha256, DIGEST, 'both')).rejects.toThrow('rsad key update both --usage sign');
    await admin.updateKey('both', { usages: ['sign'] });
    expect(await codeOf(admin.RSA_sign(NID_sha256, DIGEST, 'both'))).toBe('ok');
  });

  it('lets no private number out by any RPC', async () => {
    expect(await codeOf(strict.admin.createKey('out', { exportable: true }))).toBe(FORBIDDEN);
    const exporters = Object.keys(METHODS).filter((rpc) => RULES[rpc] === 'export');
    const [refused, allowed] = [
      await callEveryOtherRpc(strict.raw, 'signer'),
      await callEveryOtherRpc(lax.raw, 'signer'),
    ];
    const forbiddenIn = (ends) =>
      Object.keys(ends).filter((rpc) => ends[rpc].every(({ info }) => info?.reason === FORBIDDEN));
    expect(exporters).toHaveLength(4);
    expect(forbiddenIn(refused)).toEqual(expect.arrayContaining(exporters));
    expect(forbiddenIn(allowed)).toEqual([]);
    expect([refused, allowed].map((ends) => ends.GetNumbers[0].reply.d.length > 0)).toEqual([false, true]);
  });

  it('puts new keys on the engine, with no grant for it, and keeps them there', async () => {
    const { admin, raw, server } = strict;
    const maker = await server.connect({ token: await strict.user('create:*') });
    await maker.createKey('made');
    await maker.importKey('brought', KNOWN.pem);
    for (const choice of [{ engine: 'openssl' }, { method: 'OpenSSL PKCS#1 RSA' }]) {
      expect(await codeOf(admin.createKey('elsewhere', choice))).toBe(FORBIDDEN);
      expect((await raw.call('SetKeyMethod', { key: { name: 'made' }, ...choice })).info.reason).toBe(FORBIDDEN);
    }
    await callEveryOtherRpc(raw, 'brought');
    for (const name of ['made', 'brought']) expect((await admin.getKey(name)).engine).toBe(required);
  });

  it('gives an earlier key new versions only once it has moved', async () => {
    const { admin } = strict;
    expect(await codeOf(admin.importKeyVersion('both', nodeKey().pem))).toBe(FORBIDDEN);
    await expect(admin.rotateKey('both')).rejects.toThrow(`rsad key set-method both --engine ${required}`);
    expect((await strict.cli(['key', 'set-method', 'both', '--engine', required])).status).toBe(0);
    expect(await admin.rotateKey('both')).toMatchObject({ version: 2, engine: required });
  });

  it('allows scratch keys only by grant', async () => {
    const makers = ['NewRsa', 'DecodeKey', 'CopyPublicKey', 'CopyPrivateKey'];
    const fields = { key: { name: 'plain' }, data: Buffer.from(KNOWN.pem) };
    const denied = rawClient(strict.server.address, await strict.user('*:*'));
    for (const rpc of makers) expect((await denied.call(rpc, fields)).details, rpc).toContain('no "scratch" grant');
    const allowed = await strict.server.connect({ token: await strict.user('scratch') });
    expect(await allowed.RSA_size(await allowed.readKey(KNOWN.pem))).toBe(256);
    expect(await codeOf(allowed.getKey('plain'))).toBe('RSAD_R_PERMISSION_DENIED');
  });
});

it('a scratch key from before --scratch-by-grant can be neither used nor renewed', async () => {
  const before = await serve();
  const { token } = await (await before.connect()).createToken('user', { allow: ['sign:*'] });
  const { key } = (await rawClient(before.address, token).call('DecodeKey', { data: Buffer.from(KNOWN.pem) })).reply;
  await before.stop();
  const raw = rawClient((await serve({ dataDir: before.dataDir, args: ['--scratch-by-grant'] })).address, token);
  expect(await tryEveryRoute(raw, key)).toEqual({ ran: [], errors: ['RSAD_R_PERMISSION_DENIED'] });
  expect((await raw.call('RenewLeases', { ids: [key.id] })).code).toBe(7);
});

it('a setting that is given wins over --strict', async () => {
  const server = await serve({ args: ['--strict', '--min-key-bits', '3072'], env: { RSAD_FORBID_EXPORT: 'false' } });
  const policy = await (await server.connect()).getServerPolicy();
  expect(policy).toMatchObject({ forbidExport: false, onePurpose: true, minKeyBits: 3072 });
});

it('refuses to start if the required engine is not loaded', async () => {
  expect(
    await rsad(['serve', '--data-dir', tempDir(), '--listen', '127.0.0.1:0', '--require-engine', 'pkcs11']),
  ).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/loaded engines: openssl, multibuffer.*--pkcs11-module/),
  });
});
