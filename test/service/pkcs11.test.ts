import { verify } from 'node:crypto';
import { copyFileSync, existsSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { importSPKI, jwtVerify } from 'jose';
import * as c from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { formatUri, parseUri } from '../../server/engines/pkcs11/uri.js';
import { codeOf, nodeKey, sha256, tempDir, tempFile } from '../support/files.js';
import { load, mood, times } from '../support/keys.js';
import { describeWith, ROOT } from '../support/requires.js';
import { rsad, serve, type TestServer } from '../support/server.js';
import { MODULE, PIN, SOFTHSM, softToken } from '../support/softhsm.js';

const { NID_sha256, RSA_PKCS1_OAEP_PADDING: OAEP } = c;
const known = nodeKey();
const digest = sha256('m');
const IN_TOKEN = { engine: 'pkcs11' };

async function signs(client, name) {
  const signature = await client.RSA_sign(NID_sha256, digest, await client.openKey(name));
  return verify('sha256', Buffer.from('m'), (await client.getPublicKey(name)).data, signature);
}

it('says how to get the engine on a server that lacks it', async () => {
  await expect((await (await serve()).connect()).createKey('k', IN_TOKEN)).rejects.toThrow(
    /no such engine: "pkcs11"; .*--pkcs11-module/,
  );
});

it('reads and writes URIs', () => {
  const [id, object] = [Buffer.of(0, 0xff), Buffer.from('a;b é%')];
  expect(parseUri(formatUri(id, object))).toEqual({ id, object, token: {} });
  expect(parseUri('pkcs11:slot-id=1;token=My%20token;object=k?module-name=x')).toEqual({
    object: Buffer.from('k'),
    token: { token: 'My token' },
  });
  for (const bad of [
    'k',
    'pkcs11:',
    'pkcs11:id=%1',
    'pkcs11:id=%01;id=%02',
    'pkcs11:objet=k',
    'pkcs11:object=k?pin-value=1234',
  ]) {
    expect(() => parseUri(bad)).toThrow(
      expect.objectContaining({ code: 'ERR_R_PASSED_INVALID_ARGUMENT', message: expect.not.stringContaining('1234') }),
    );
  }
});

describeWith('SoftHSM', SOFTHSM, () => {
  describe('keys in the token', () => {
    let token;
    let server: TestServer;
    let client;
    beforeAll(async () => {
      token = softToken();
      token.tool('--keypairgen', '--key-type', 'rsa:2048', '--label', 'made outside', '--id', '0a0b');
      server = await serve({ args: token.args, env: token.env });
      client = await server.connect();
    });

    it('are generated there, never extractable, and rotate and sign documents', async () => {
      const rsa = await client.createKey('made', IN_TOKEN);
      expect(await client.RSA_test_flags(rsa, c.RSA_FLAG_EXT_PKEY)).toBe(c.RSA_FLAG_EXT_PKEY);
      expect(token.tool('--list-objects', '--type', 'privkey')).toMatch(
        /label: +rsad-.*?Access: +sensitive, always sensitive, never extractable, local/s,
      );
      expect(await client.rotateKey('made')).toMatchObject({
        version: 2,
        primes: 0,
        hasPrivateKey: true,
        engine: 'pkcs11',
      });
      const pem = (await client.getPublicKey('made')).data.toString();
      for (const alg of ['RS256', 'PS512'])
        await jwtVerify(await client.signJwt('made', {}, { alg }), await importSPKI(pem, alg));
      expect(await client.createCsr('made', { subject: '/CN=a' })).toContain('CERTIFICATE REQUEST');
      expect(token.count()).toBe(3);
    });

    it('cannot leave for software, and go on working', async () => {
      const rsa = await client.openKey('made');
      await expect(client.RSA_set_method(rsa, await client.RSA_PKCS1_OpenSSL())).rejects.toThrow(
        'its private half is in a device',
      );
      expect(await codeOf(client.createKey('out', { ...IN_TOKEN, exportable: true }))).toBe(
        'RSAD_R_KEY_NOT_EXPORTABLE',
      );
      expect(await signs(client, 'made')).toBe(true);
      await expect.poll(token.count).toBe(3);
    });

    it("cannot be reached by a scratch key that copies one's public half", async () => {
      const copy = await client.RSAPublicKey_dup(await client.openKey('made'));
      await client.setEngine(copy, 'pkcs11');
      await client.RSA_set_flags(copy, c.RSA_FLAG_EXT_PKEY);
      expect(await codeOf(client.RSA_sign(NID_sha256, digest, copy))).toBe('RSA_R_MISSING_PRIVATE_KEY');
    });

    it('can be moved in, with every version, while their callers sign', async () => {
      const rsa = await client.importKey('moved', known.pem, { exportable: true });
      const ciphertext = await client.RSA_public_encrypt(digest, rsa, OAEP);
      const before = await client.rotateKey('moved');
      const signature = await client.RSA_sign(NID_sha256, digest, rsa);
      const signing = load(4, async () => expect(await client.RSA_sign(NID_sha256, digest, rsa)).toEqual(signature));
      expect((await server.cli(['key', 'set-method', 'moved', '--engine', 'pkcs11'])).status).toBe(0);
      const done = signing.state.done;
      await expect.poll(() => signing.state.done).toBeGreaterThan(done + 10);
      expect((await signing.stop()).failures).toEqual([]);
      expect(await client.getKey('moved')).toEqual({
        ...before,
        primes: 0,
        exportable: false,
        method: 'pkcs11',
        engine: 'pkcs11',
        flags: 0x26,
      });
      expect(await client.RSA_private_decrypt(ciphertext, rsa, OAEP)).toEqual(digest);
      expect(token.count()).toBe(5);
    });

    it('can be adopted, once', async () => {
      expect(await codeOf(client.adoptKey('adopted', 'pkcs11:object=nothing'))).toBe('RSAD_R_KEY_NOT_FOUND');
      expect(await codeOf(client.adoptKey('adopted', 'pkcs11:token=other;id=%0a%0b'))).toBe('RSAD_R_KEY_NOT_FOUND');
      expect(
        (await server.cli(['key', 'adopt', 'adopted', 'pkcs11:token=test;object=made%20outside;type=private'])).status,
      ).toBe(0);
      expect(await signs(client, 'adopted')).toBe(true);
      expect(await codeOf(client.adoptKey('again', 'pkcs11:id=%0A%0B'))).toBe('RSAD_R_KEY_EXISTS');
    });

    it('are named by a backup, and those made after it are orphans that can be adopted or destroyed', async () => {
      const [backup, dataDir] = [join(tempDir(), 'backup'), tempDir()];
      expect(JSON.parse((await server.cli(['backup', backup, '--json'])).stdout).externalKeys).toEqual([
        'adopted',
        'made',
        'moved',
      ]);
      for (const name of ['late-1', 'late-2']) await client.createKey(name, IN_TOKEN);
      expect(await client.findOrphans('pkcs11', { minAgeSeconds: 0 })).toEqual([]);
      for (const name of ['master.key', 'admin.token']) copyFileSync(join(server.dataDir, name), join(dataDir, name));
      await server.stop();
      expect((await rsad(['restore', backup, '--data-dir', dataDir])).stdout).toContain('adopted, made, moved');

      server = await serve({ dataDir, args: token.args, env: token.env });
      client = await server.connect();
      expect(await client.findOrphans('pkcs11')).toEqual([]);
      const orphans = await client.findOrphans('pkcs11', { minAgeSeconds: 0 });
      await client.adoptKey('rescued', orphans[0].reference);
      expect((await server.cli(['engine', 'orphans', 'pkcs11', '--min-age', '0', '--destroy'])).stdout).toContain(
        orphans[1].reference,
      );
      await expect.poll(token.count).toBe(6);
      expect([await signs(client, 'rescued'), await signs(client, 'moved')]).toEqual([true, true]);
    });

    it('are removed with their key, even across a crash, unless they were adopted', async () => {
      const scratch = await client.RSA_new_method('pkcs11');
      for (let i = 0; i < 2; i++) await client.RSA_generate_key_ex(scratch, 2048);
      await client.RSA_free(scratch);
      for (const name of ['made', 'moved', 'adopted', 'rescued']) await client.deleteKey(name, { waitSeconds: 0 });
      await server.stop('SIGKILL');
      client = await (await serve({ dataDir: server.dataDir, args: token.args, env: token.env })).connect();
      // A key that was claimed just before the crash waits for its claim to end.
      const patience = { timeout: 70_000 };
      await expect.poll(() => client.findOrphans('pkcs11', { minAgeSeconds: 0 }), patience).toHaveLength(1);
      await expect.poll(() => [token.count(), token.count('Public Key')], patience).toEqual([2, 2]);
      expect(token.tool('--list-objects')).toContain('made outside');
    });
  });

  it('uses the mechanisms of a token with no raw operation, and refuses what needs one', async () => {
    const { args, env, count } = softToken('CKM_RSA_PKCS_KEY_PAIR_GEN,CKM_RSA_PKCS,CKM_RSA_PKCS_PSS,CKM_RSA_PKCS_OAEP');
    const client = await (await serve({ args, env })).connect();
    const rsa = await client.importKey('k', known.pem, { ...IN_TOKEN, usages: ['sign', 'decrypt', 'decrypt-pkcs1'] });
    const roundTrip = async (padding, options) =>
      client.RSA_private_decrypt(await client.RSA_public_encrypt(digest, rsa, padding, options), rsa, padding, options);
    expect([await signs(client, 'k'), await roundTrip(OAEP)]).toEqual([true, digest]);
    expect(await client.RSA_sign_pss_mgf1(rsa, digest, NID_sha256, null, -1)).toHaveLength(256);
    await expect(roundTrip(c.RSA_PKCS1_PADDING)).rejects.toThrow('CKM_RSA_X_509');
    expect(await codeOf(roundTrip(OAEP, { md: NID_sha256 }))).toBe('RSA_R_RSA_OPERATIONS_NOT_SUPPORTED');

    const soft = await client.importKey('soft', known.pem, { usages: ['sign', 'decrypt'] });
    const ciphertext = await client.RSA_public_encrypt(digest, soft, OAEP, { md: NID_sha256 });
    await expect(client.setEngine(soft, 'pkcs11')).rejects.toThrow('OAEP with SHA-256 fails in the device');
    expect([await client.RSA_private_decrypt(ciphertext, soft, OAEP, { md: NID_sha256 }), count()]).toEqual([
      digest,
      1,
    ]);
    await client.setEngine(await client.importKey('signer', known.pem, { usages: ['sign'] }), 'pkcs11');
    expect([await signs(client, 'signer'), count()]).toEqual([true, 2]);
  });

  it('loses no version when orphans are destroyed during a move', async () => {
    const token = softToken();
    const client = await (await serve({ ...token, args: [...token.args, '--min-generate-bits', '1024'] })).connect();
    const rsa = await client.createKey('k', { bits: 1024 });
    const ciphertexts = [];
    for (let version = 1; version <= 10; version++) {
      ciphertexts.push(await client.RSA_public_encrypt(digest, rsa, OAEP));
      await client.rotateKey('k');
    }
    let outcome;
    const moving = codeOf(client.setEngine(rsa, 'pkcs11')).then((code) => (outcome = code));
    const destroyedSome = async () =>
      (await client.findOrphans('pkcs11', { minAgeSeconds: 0, destroy: true })).length > 0;
    await expect.poll(async () => Boolean(outcome) || (await destroyedSome()), { interval: 5 }).toBe(true);
    await moving;
    await expect.poll(token.count).toBe(outcome === 'ok' ? 11 : 0);
    for (const ciphertext of ciphertexts)
      expect(await client.RSA_private_decrypt(ciphertext, rsa, OAEP)).toEqual(digest);
  });

  it('answers bad v1.5 padding alike before and after a move', async () => {
    const client = await (await serve(softToken())).connect();
    const rsa = await client.importKey('k', known.pem, { usages: ['decrypt-pkcs1'] });
    const rejections = () =>
      times(4, (i) => client.RSA_private_decrypt(Buffer.alloc(256, i + 1), rsa, c.RSA_PKCS1_PADDING));
    const before = await rejections();
    await client.setEngine(rsa, 'pkcs11');
    expect([await rejections(), (await client.getKey('k')).method]).toEqual([before, 'pkcs11']);

    // A key generated over it must not reject with a secret that the old key's holder knows.
    const scratch = await client.readKey(known.pem);
    await client.setEngine(scratch, 'pkcs11');
    await client.RSA_generate_key_ex(scratch, 2048);
    const fresh = await times(4, (i) =>
      client.RSA_private_decrypt(Buffer.alloc(256, i + 1), scratch, c.RSA_PKCS1_PADDING),
    );
    expect(fresh).not.toEqual(before);
  });

  it('leaves the object of a key whose deletion was undone after the backup that a copy was restored from', async () => {
    const token = softToken();
    const original = await serve(token);
    const client = await original.connect();
    await client.importKey('k', known.pem, IN_TOKEN);
    await client.deleteKey('k', { waitSeconds: 10 });
    const [backup, dataDir] = [join(tempDir(), 'backup'), tempDir()];
    await original.cli(['backup', backup]);
    await client.restoreKey('k');
    await client.enableKey('k');
    for (const name of ['master.key', 'admin.token']) copyFileSync(join(original.dataDir, name), join(dataDir, name));
    await rsad(['restore', backup, '--data-dir', dataDir]);
    const copy = await (await serve({ ...token, dataDir })).connect();
    await expect.poll(() => copy.findOrphans('pkcs11', { minAgeSeconds: 0 })).toHaveLength(1);
    expect([await codeOf(copy.getKey('k')), await signs(client, 'k')]).toEqual(['RSAD_R_KEY_NOT_FOUND', true]);
  });

  it('recovers from closed sessions, a finalised module, a lost worker and a token that goes away', async () => {
    const token = softToken();
    const server = await serve({
      args: [...token.args, '--plugin', join(ROOT, 'test/support/closer.js')],
      env: { ...token.env, TEST_PKCS11_MODULE: MODULE },
    });
    const client = await server.connect({ retryMs: 0 });
    const hard = await client.importKey('hard', known.pem, IN_TOKEN);
    const closer = await client.importKey('closer', known.pem, { method: 'closer' });
    await client.importKey('soft', known.pem);
    const codes = async () => [...new Set(await times(8, () => codeOf(client.RSA_sign(NID_sha256, digest, hard))))];
    for (const fault of [0, 1, 2, 3]) {
      await codeOf(client.RSA_sign(NID_sha256, mood(fault), closer));
      await expect.poll(codes).toEqual(['ok']);
    }

    renameSync(token.tokens, `${token.tokens}.away`);
    await expect.poll(codes).toEqual(['RSAD_R_UNAVAILABLE']);
    await expect(client.RSA_sign(NID_sha256, digest, hard)).rejects.toMatchObject({ status: 14 });
    expect(await signs(client, 'soft')).toBe(true);
    renameSync(`${token.tokens}.away`, token.tokens);
    await expect.poll(codes).toEqual(['ok']);

    // A PIN that turns wrong while it runs, and is then corrected.
    writeFileSync(token.pinFile, 'wrong-pin');
    await client.RSA_sign(NID_sha256, mood(1), closer);
    await expect(client.RSA_sign(NID_sha256, digest, hard)).rejects.toThrow('is wrong, and is not tried again');
    // The right PIN clears the token's mark of a failed login, and any further try would set it again.
    token.tool('--list-objects');
    expect(await codes()).toEqual(['RSAD_R_UNAVAILABLE']);
    expect(token.slots()).not.toContain('user PIN count low');
    writeFileSync(token.pinFile, PIN);
    expect(await codes()).toEqual(['ok']);
    expect(server.output()).not.toMatch(new RegExp(`${PIN}|wrong-pin`));
  });

  it('fails only the key whose object has gone', async () => {
    const token = softToken();
    token.tool('--keypairgen', '--key-type', 'rsa:2048', '--id', '01');
    const first = await serve(token);
    await (await first.connect()).adoptKey('gone', 'pkcs11:id=%01');
    await first.stop();
    token.tool('--delete-object', '--type', 'privkey', '--id', '01');
    const client = await (
      await serve({ dataDir: first.dataDir, args: [...token.args, '--workers', '1'], env: token.env })
    ).connect({ retryMs: 0 });
    await client.importKey('kept', known.pem, IN_TOKEN);
    const outcomes = async () => [await codeOf(signs(client, 'gone')), await signs(client, 'kept')];
    expect(await outcomes()).toEqual(['RSAD_R_UNAVAILABLE', true]);
    // With this PIN, any further restart of the module would end the login for good.
    writeFileSync(token.pinFile, 'wrong-pin');
    await sleep(2100);
    expect(await outcomes()).toEqual(['RSAD_R_UNAVAILABLE', true]);
  });

  it.each([
    ['--pkcs11-pin-file', tempFile('pin', 'wrong-pin'), /the PIN in .* is wrong/],
    ['--pkcs11-pin-file', tempFile('pin', `${PIN} \r`), /is wrong \(spaces at its ends/],
    ['--pkcs11-token', 'other', /token "other" cannot be used: no token has that label/],
    ['--pkcs11-module', '/nonexistent.so', /Cannot load the PKCS #11 module/],
  ])('does not start with a bad %s', async (flag, value, words) => {
    const [{ args, env }, dataDir] = [softToken(), join(tempDir(), 'none')];
    const { status, stderr } = await rsad(
      ['serve', '--data-dir', dataDir, '--listen', '127.0.0.1:0', ...args, flag, value],
      { env },
    );
    expect([status, existsSync(dataDir)]).toEqual([2, false]);
    expect(stderr).toMatch(words);
  });

  it('keeps the master key in the token, from the start or after a rotation', async () => {
    const { args, env, tool } = softToken();
    const first = await serve({ args: [...args, '--pkcs11-master-key', 'one'], env });
    await (await first.connect()).importKey('k', known.pem);
    await first.stop();
    const { dataDir } = first;
    expect(existsSync(join(dataDir, 'master.key'))).toBe(false);
    expect(tool('--list-objects', '--type', 'secrkey')).toContain('never extractable');
    const failure = async (...more) =>
      (await rsad(['serve', '--data-dir', dataDir, '--listen', '127.0.0.1:0', ...more], { env })).stderr;
    expect(await failure()).toContain('is in a token');
    expect(
      (
        await rsad(
          [
            'master-key',
            'rotate',
            '--data-dir',
            dataDir,
            ...args,
            '--pkcs11-master-key',
            'one',
            '--new-pkcs11-key',
            'two',
          ],
          { env },
        )
      ).status,
    ).toBe(0);
    expect(await failure(...args, '--pkcs11-master-key', 'one')).toContain('is the wrong one');
    expect(
      await signs(await (await serve({ dataDir, args: [...args, '--pkcs11-master-key', 'two'], env })).connect(), 'k'),
    ).toBe(true);
  });
});
