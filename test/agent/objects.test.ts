// The module's objects and mechanisms, through pkcs11js in this process.
import {
  constants,
  createHash,
  privateEncrypt,
  publicEncrypt,
  randomBytes,
  verify,
  X509Certificate,
} from 'node:crypto';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { NID_sha1, NID_sha256 } from 'rsad/client';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { describeWith, program } from '../support/requires.js';
import { BUILT, MODULE, type Site, setUp } from './support.js';

describeWith('the module', [BUILT, program(process.execPath, ['-e', 'require("pkcs11js")'], 'g++ make')], () => {
  const key = nodeKey();
  let site: Site;
  let ck, api, session;

  function find(template: Record<string, unknown>) {
    api.C_FindObjectsInit(
      session,
      Object.entries(template).map(([name, value]) => ({ type: ck[`CKA_${name}`], value })),
    );
    const found = api.C_FindObjects(session, 100);
    api.C_FindObjectsFinal(session);
    return found;
  }
  const read = (object, name) => api.C_GetAttributeValue(session, object, [{ type: ck[`CKA_${name}`] }])[0].value;
  const privateKey = (LABEL: string) => find({ CLASS: ck.CKO_PRIVATE_KEY, LABEL })[0];

  function sign(object, mechanism: string, data = Buffer.from('data'), parameter = undefined) {
    api.C_SignInit(session, { mechanism: ck[`CKM_${mechanism}`], parameter }, object);
    return api.C_Sign(session, data, Buffer.alloc(256));
  }
  const hashes = (hash: string, mgf = hash) => ({
    hashAlg: ck[`CKM_${hash.replace('SHA1', 'SHA_1')}`],
    mgf: ck[`CKG_MGF1_${mgf}`],
  });

  async function certify(name: string, subject = `/CN=${name}`) {
    const pem = await site.admin.selfSign(name, { subject });
    await site.admin.setCertificateChain(name, pem);
    return new X509Certificate(pem).raw;
  }

  beforeAll(async () => {
    site = await setUp({ allow: ['sign:*', 'decrypt:plain', 'raw:raw'], serverArgs: [] });
    await site.admin.importKey('plain', key.pem);
    process.env.RSAD_AGENT_SOCKET = site.agent.directory;
    ck = createRequire(import.meta.url)('pkcs11js');
    api = new ck.PKCS11();
    api.load(MODULE);
    api.C_Initialize();
    session = api.C_OpenSession(api.C_GetSlotList(true)[0], ck.CKF_SERIAL_SESSION);
  });
  afterAll(() => api?.C_Finalize());

  it('lists only the mechanisms that are tested here', () => {
    const families = ['256', '384', '512'].flatMap((n) => [`SHA${n}`, `SHA${n}_RSA_PKCS`, `SHA${n}_RSA_PKCS_PSS`]);
    const tested = ['RSA_PKCS', 'RSA_PKCS_PSS', 'RSA_PKCS_OAEP', ...families].map((name) => ck[`CKM_${name}`]);
    expect(api.C_GetMechanismList(api.C_GetSlotList(true)[0]).sort()).toEqual(tested.sort());
  });

  it.each(['SHA256', 'SHA384', 'SHA512'])('hashes and signs with %s, at every length round a block', (hash) => {
    const message = randomBytes(300);
    for (let length = 0; length <= message.length; length++) {
      const [whole, cut] = [message.subarray(0, length), (length * 7) % (length + 1)];
      api.C_DigestInit(session, { mechanism: ck[`CKM_${hash}`] });
      for (const part of [whole.subarray(0, cut), whole.subarray(cut)])
        if (part.length) api.C_DigestUpdate(session, part);
      expect(api.C_DigestFinal(session, Buffer.alloc(64))).toEqual(createHash(hash).update(whole).digest());
    }
    const large = randomBytes(3_000_000);
    expect(verify(hash, large, key.publicKey, sign(privateKey('plain'), `${hash}_RSA_PKCS`, large))).toBe(true);
    const pss = { type: ck.CK_PARAMS_RSA_PSS, ...hashes(hash), saltLen: 0 };
    const signature = sign(privateKey('plain'), `${hash}_RSA_PKCS_PSS`, large, pss);
    const options = { key: key.publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 0 };
    expect(verify(hash, large, options, signature)).toBe(true);
  });

  it.each(['SHA1', 'SHA224', 'SHA256', 'SHA384', 'SHA512'])('takes %s in the parameters of PSS and OAEP', (hash) => {
    const [object, message] = [privateKey('plain'), Buffer.from('a message')];
    const digest = createHash(hash).update(message).digest();
    const saltLength = 256 - digest.length - 2;
    const pss = { type: ck.CK_PARAMS_RSA_PSS, ...hashes(hash), saltLen: saltLength };
    const options = { key: key.publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength };
    expect(verify(hash, message, options, sign(object, 'RSA_PKCS_PSS', digest, pss))).toBe(true);

    for (const text of [message, Buffer.alloc(0)]) {
      const label = Buffer.from('a label');
      const ciphertext = publicEncrypt({ key: key.publicKey, oaepHash: hash, oaepLabel: label }, text);
      const parameter = { type: ck.CK_PARAMS_RSA_OAEP, ...hashes(hash), source: 1, sourceData: label };
      api.C_DecryptInit(session, { mechanism: ck.CKM_RSA_PKCS_OAEP, parameter }, object);
      expect(api.C_Decrypt(session, ciphertext, Buffer.alloc(256))).toEqual(text);
    }
  });

  it('passes on an MGF1 hash that differs', async () => {
    const pss = { type: ck.CK_PARAMS_RSA_PSS, ...hashes('SHA256', 'SHA1'), saltLen: 20 };
    const signature = sign(privateKey('plain'), 'RSA_PKCS_PSS', sha256('m'), pss);
    expect(await site.admin.RSA_verify_pss_mgf1('plain', sha256('m'), NID_sha256, NID_sha1, 20, signature)).toBe(true);
  });

  it('signs an exact DigestInfo with a sign grant, and anything else only as raw', async () => {
    const info = Buffer.concat([Buffer.from('3031300d060960864801650304020105000420', 'hex'), sha256('m')]);
    expect(sign(privateKey('plain'), 'RSA_PKCS', info)).toEqual(privateEncrypt(key.privateKey, info));
    await site.admin.importKey('raw', key.pem, { usages: ['sign', 'raw'] });
    expect(sign(privateKey('raw'), 'RSA_PKCS', info)).toEqual(privateEncrypt(key.privateKey, info));
    expect(verify('sha256', Buffer.from('data'), key.publicKey, sign(privateKey('raw'), 'SHA256_RSA_PKCS'))).toBe(true);
    for (const other of [info.subarray(0, -1), Buffer.concat([info, Buffer.of(0)]), sha256('m')]) {
      expect(() => sign(privateKey('plain'), 'RSA_PKCS', other)).toThrow('CKR_DATA_INVALID');
      expect(sign(privateKey('raw'), 'RSA_PKCS', other)).toEqual(privateEncrypt(key.privateKey, other));
    }
    await expect.poll(site.agent.output).toContain('not a DigestInfo');
  });

  it("logs why the server refused: a key's algorithms, or a missing grant", async () => {
    await site.admin.importKey('narrow', key.pem, { algorithms: ['PS256', 'RSA-OAEP'] });
    expect(() => sign(privateKey('narrow'), 'SHA256_RSA_PKCS')).toThrow('CKR_FUNCTION_REJECTED');
    const parameter = { type: ck.CK_PARAMS_RSA_OAEP, ...hashes('SHA1'), source: 1 };
    api.C_DecryptInit(session, { mechanism: ck.CKM_RSA_PKCS_OAEP, parameter }, privateKey('narrow'));
    const ciphertext = publicEncrypt(key.publicKey, Buffer.from('text'));
    expect(() => api.C_Decrypt(session, ciphertext, Buffer.alloc(256))).toThrow('CKR_FUNCTION_FAILED');
    await expect
      .poll(site.agent.output)
      .toMatch(/"key":"narrow","version":1,"code":"RSAD_R_ALGORITHM_NOT_ALLOWED".*RSAD_R_PERMISSION_DENIED/s);
  });

  it("gives a version's three objects one ID, and sees a new certificate at once", async () => {
    await site.admin.importKey('certified', key.pem);
    const [ID, keys] = [read(privateKey('certified'), 'ID'), find({ LABEL: 'certified' })];
    expect(ID).not.toEqual(read(privateKey('plain'), 'ID'));
    expect(read(keys[1], 'MODULUS').toString('base64url')).toBe(key.publicKey.export({ format: 'jwk' }).n);
    const first = await certify('certified');
    const objects = find({ LABEL: 'certified' });
    expect([objects.slice(0, 2), find({ ID }), read(objects[2], 'VALUE')]).toEqual([keys, objects, first]);
    // The DER of /CN=certified.
    expect(read(objects[2], 'SUBJECT').toString('latin1')).toMatch(/^0.{12}certified$/s);

    const second = await certify('certified', '/CN=renewed');
    expect(read(find({ LABEL: 'certified' })[2], 'VALUE')).toEqual(second);
    expect(() => read(objects[2], 'VALUE')).toThrow('CKR_OBJECT_HANDLE_INVALID');
  });

  it("keeps a handle on its version through the key's whole life", async () => {
    const { admin } = site;
    await admin.importKey('life', key.pem);
    const first = privateKey('life');
    const [ID, signature] = [read(first, 'ID'), sign(first, 'SHA256_RSA_PKCS')];
    const signFirst = () => sign(first, 'SHA256_RSA_PKCS');

    await admin.rotateKey('life');
    expect(signFirst).toThrow('CKR_FUNCTION_REJECTED');
    expect(privateKey('life')).not.toEqual(first);
    expect([privateKey('life@1'), find({ ID, LABEL: 'life' })[0]]).toEqual([first, first]);
    expect(find({ ID, LABEL: 'plain' })).toEqual([]);
    expect(signFirst).toThrow('CKR_KEY_FUNCTION_NOT_PERMITTED');
    await expect.poll(site.agent.output).toMatch(/RSAD_R_VERSION_NOT_PRIMARY.*life --older-versions-sign/s);

    await admin.updateKey('life', { olderVersionsSign: true });
    expect(signFirst()).toEqual(signature);
    await site.agent.stop();
    expect(signFirst).toThrow('CKR_DEVICE_ERROR');
    expect(privateKey('life@1')).toEqual(first);
    await site.startAgent();
    expect(signFirst()).toEqual(signature);

    for (const [stop, undo] of [
      [() => admin.retireKeyVersion('life', 1), () => admin.retireKeyVersion('life', 1, { undo: true })],
      [() => admin.disableKey('life'), () => admin.enableKey('life')],
      [() => admin.deleteKey('life'), () => admin.restoreKey('life')],
    ]) {
      await stop();
      expect(signFirst).toThrow('CKR_FUNCTION_REJECTED');
      expect(privateKey('life@1')).toBeUndefined();
      expect(signFirst).toThrow('CKR_KEY_HANDLE_INVALID');
      await undo();
      expect(signFirst()).toEqual(signature);
    }

    await admin.deleteKey('life', { waitSeconds: 0 });
    await expect.poll(() => codeOf(admin.createKey('life'))).toBe('ok');
    expect(signFirst).toThrow('CKR_FUNCTION_REJECTED');
    expect(privateKey('life')).not.toEqual(first);
  });

  it('finds the socket in a directory that was missing at C_Initialize', async () => {
    await site.agent.stop();
    rmSync(site.agent.directory, { recursive: true });
    api.C_Finalize();
    api.C_Initialize();
    session = api.C_OpenSession(api.C_GetSlotList(true)[0], ck.CKF_SERIAL_SESSION);
    await site.startAgent();
    expect(privateKey('plain')).toBeDefined();
  });

  it('leaves out staged versions, public keys, and all but the newest 32 versions', async () => {
    await site.admin.importKey('public', key.publicPem);
    await site.admin.createKey('many');
    for (let i = 0; i < 32; i++) await site.admin.rotateKey('many');
    await site.admin.rotateKey('many', { untilCertified: true });
    const labels = find({ CLASS: ck.CKO_PUBLIC_KEY }).map((object) => read(object, 'LABEL').toString());
    const older = Array.from({ length: 31 }, (_, i) => `many@${32 - i}`);
    expect(labels.filter((label) => /^(many|public)/.test(label))).toEqual(['many', ...older]);
    await expect.poll(site.agent.output).toContain('only its public half');
  });
});
