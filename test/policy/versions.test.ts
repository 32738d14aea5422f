// Versions of another size, and imported ones, wrapped or not.
import { createCipheriv, createPublicKey, generateKeyPairSync, publicEncrypt, randomBytes, verify } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NID_sha1, NID_sha256 } from 'rsad/client';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256, tempDir, tempFile } from '../support/files.js';
import { blocksOf, runScript } from '../support/pages.js';
import { DIGEST, KNOWN, onBothStores } from './support.js';

const [SECOND, THIRD] = [nodeKey(), nodeKey(3072)];
const fingerprintOf = (key) => sha256(key.export({ type: 'spki', format: 'der' })).toString('hex');

function wrap(wrappingKey: string, { privateKey }, { oaepHash = 'sha256', bytes = 32 } = {}) {
  const aesKey = randomBytes(bytes);
  const cipher = createCipheriv(`id-aes${bytes * 8}-wrap-pad`, aesKey, Buffer.from('a65959a6', 'hex'));
  const der = privateKey.export({ type: 'pkcs8', format: 'der' });
  return Buffer.concat([publicEncrypt({ key: wrappingKey, oaepHash }, aesKey), cipher.update(der), cipher.final()]);
}

onBothStores('new versions', ({ start, engine, inHsm }) => {
  let world;
  let admin;
  const signsAs = async (key, { publicKey }, client = admin) =>
    verify('sha256', Buffer.from('m'), publicKey, await client.RSA_sign(NID_sha256, DIGEST, key));
  beforeAll(async () => {
    world = await start(['--jwks-max-age', '1']);
    admin = world.admin;
  });

  it('can be of another size, which later rotations keep', async () => {
    await admin.importKey('grown', KNOWN.pem, { engine });
    const signature = await admin.RSA_sign(NID_sha256, DIGEST, 'grown');
    expect(await admin.rotateKey('grown', { bits: 3072 })).toMatchObject({ version: 2, bits: 3072 });
    expect(await admin.RSA_verify(NID_sha256, DIGEST, signature, 'grown')).toBe(true);
    expect(await admin.rotateKey('grown')).toMatchObject({ version: 3, bits: 3072 });
    for (const bits of [0, 1024])
      expect(await codeOf(admin.rotateKey('grown', { bits }))).toBe('RSA_R_KEY_SIZE_TOO_SMALL');
    expect((await world.cli(['key', 'rotate', 'grown', '--bits', '2048', '--json'])).stdout).toContain('"bits": 2048');
  });

  it('can be imported, at once or staged, and once for a request id', async () => {
    await admin.importKey('next', KNOWN.pem, { engine, algorithms: ['RS256'] });
    const objects = inHsm ? world.hsm.count() : 0;
    const locked = SECOND.privateKey.export({
      type: 'pkcs8',
      format: 'pem',
      cipher: 'aes-256-cbc',
      passphrase: 'open',
    });
    expect(await codeOf(admin.importKeyVersion('next', locked))).toBe('PEM_R_BAD_PASSWORD_READ');
    for (let copy = 0; copy < 2; copy++) {
      const info = await admin.importKeyVersion('next', locked, { passphrase: 'open', requestId: 'once' });
      expect(info).toMatchObject({ version: 2, fingerprint: fingerprintOf(SECOND.publicKey), algorithms: ['RS256'] });
    }
    expect(await signsAs('next', SECOND)).toBe(true);

    const { stdout } = await world.cli(['key', 'import-version', 'next', '--staged'], { input: THIRD.pem });
    expect(stdout).toContain('Staged version 3 of next');
    await expect.poll(() => signsAs('next', THIRD)).toBe(true);
    const { events } = await admin.listAuditEvents({ pageSize: 1000 });
    expect(events.filter(({ action }) => action === 'ImportKeyVersion')).toMatchObject([
      { keyVersion: 2, details: { staged: false } },
      { keyVersion: 3, details: { staged: true, bits: 3072 } },
    ]);

    await expect(admin.importKeyVersion('next', KNOWN.pem)).rejects.toThrow('already version 1');
    expect(await codeOf(admin.importKeyVersion('next', nodeKey().publicPem))).toBe('RSA_R_MISSING_PRIVATE_KEY');
    expect(await codeOf(admin.importKeyVersion('absent', KNOWN.pem))).toBe('RSAD_R_KEY_NOT_FOUND');
    expect((await admin.getKey('next')).latestVersion).toBe(3);
    if (inHsm) await expect.poll(() => world.hsm.count()).toBe(objects + 2);
  });

  it("follow a partner's public key", async () => {
    await admin.importKey('partner', KNOWN.publicPem);
    expect(await codeOf(admin.importKeyVersion('partner', SECOND.pem))).toBe('RSAD_R_CHANGE_NOT_ALLOWED');
    expect(await admin.importKeyVersion('partner', SECOND.publicPem)).toMatchObject({
      version: 2,
      hasPrivateKey: false,
    });
  });

  it("must be of the key's own type", async () => {
    const pssKey = () => generateKeyPairSync('rsa-pss', { modulusLength: 2048 }).privateKey;
    await admin.importKey('ordinary', KNOWN.pem, { engine });
    await admin.importKey('typed', pssKey(), { engine });
    await expect(admin.importKeyVersion('ordinary', pssKey())).rejects.toThrow("file's key is of type RSA-PSS");
    await expect(admin.importKeyVersion('typed', KNOWN.pem)).rejects.toThrow('"typed" of type RSA-PSS');
    expect(await signsAs('ordinary', KNOWN)).toBe(true);
    expect((await admin.importKeyVersion('typed', pssKey())).version).toBe(2);
  });

  it('are imported once when two calls bring the same key together', async () => {
    const other = inHsm ? (await world.replica()).admin : admin;
    for (const name of ['raced-1', 'raced-2', 'raced-3']) {
      await admin.importKey(name, KNOWN.pem);
      const imports = [admin, other].map((client) => client.importKeyVersion(name, SECOND.pem));
      const refused = (await Promise.allSettled(imports)).filter(({ status }) => status === 'rejected');
      expect(refused).toMatchObject([{ reason: { code: 'RSAD_R_KEY_EXISTS' } }]);
    }
  });

  it('keep numbers with gaps, through a move and a restore', async () => {
    await admin.importKey('gaps', KNOWN.pem, { version: 3, olderVersionsSign: true });
    await admin.importKeyVersion('gaps', SECOND.pem, { version: 7 });
    await expect(admin.importKeyVersion('gaps', THIRD.pem, { version: 7 })).rejects.toThrow('above 7');
    await expect(admin.importKeyVersion('gaps', THIRD.pem, { version: 2 ** 31 - 1 })).rejects.toThrow('at most');
    expect((await world.cli(['key', 'set-method', 'gaps', '--engine', engine ?? 'multibuffer'])).status).toBe(0);
    const { admin: restored, server } = await world.restored();
    expect((await restored.rotateKey('gaps')).version).toBe(8);
    expect((await restored.listKeyVersions('gaps')).versions.map(({ version }) => version)).toEqual([8, 7, 3]);
    expect(await signsAs(await restored.openKey('gaps', { version: 3 }), KNOWN, restored)).toBe(true);
    expect(await codeOf(restored.openKey('gaps', { version: 5 }))).toBe('RSAD_R_VERSION_NOT_FOUND');
    expect(await server.metric('rsad_store_damage_total')).toBe(0);
  });

  it("can be wrapped with the page's openssl commands", async () => {
    const cwd = tempDir();
    writeFileSync(join(cwd, 'private.pem'), KNOWN.pem);
    const script = blocksOf('docs/keys.md', 'sh').find((block) => block.includes('--wrapped'));
    const { status, stderr } = await runScript(script, { cwd, env: world.env });
    expect(status, stderr).toBe(0);
    expect(await signsAs('brought', KNOWN)).toBe(true);
  });

  it('can be wrapped for any replica and a restored store, and fail alike however they are wrong', async () => {
    const { pem, fingerprint } = await admin.getWrappingKey();
    expect(fingerprint).toBe(fingerprintOf(createPublicKey(pem)));
    const { events } = await admin.listAuditEvents({ pageSize: 1000 });
    expect(events.filter(({ action }) => action === 'CreateWrappingKey')).toMatchObject([{ details: { fingerprint } }]);
    const other = (await (inHsm ? world.replica() : world.restored())).admin;
    await other.importKey('wrapped', wrap(pem, KNOWN), { wrapped: true, engine });
    const older = wrap(pem, SECOND, { oaepHash: 'sha1', bytes: 16 });
    await other.importKeyVersion('wrapped', older, { wrapped: true, wrappingHash: NID_sha1 });
    expect(await signsAs('wrapped', SECOND, other)).toBe(true);

    const flipped = (at) => wrap(pem, THIRD).map((byte, index) => (index === at ? byte ^ 1 : byte));
    const wrong = [flipped(100), flipped(600), older, wrap(pem, THIRD).subarray(0, -8), Buffer.alloc(1024, 0xff)];
    const errors = await Promise.all(
      wrong.map((data) => admin.importKey('bad', data, { wrapped: true }).catch(String)),
    );
    expect([...new Set(errors)]).toEqual([expect.stringContaining('does not unwrap')]);
    const jwk = Buffer.from(JSON.stringify(KNOWN.privateKey.export({ format: 'jwk' })));
    for (const plain of [Buffer.from(KNOWN.pem), jwk, KNOWN.privateKey.export({ type: 'pkcs8', format: 'der' })])
      await expect(admin.importKey('bad', plain, { wrapped: true })).rejects.toThrow('it was not sent');
    const base64 = tempFile('key', `${wrap(pem, KNOWN).toString('base64')}\n`);
    expect((await world.cli(['key', 'import', 'bad', base64, '--wrapped'])).stderr).toContain(
      'must be encrypted binary',
    );
    const cut = wrap(pem, KNOWN).subarray(0, -1);
    await expect(admin.importKey('bad', cut, { wrapped: true })).rejects.toThrow('a multiple of 8 bytes');
  });
});
