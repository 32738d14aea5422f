// An HSM that fails while the server runs.
import { writeFileSync } from 'node:fs';
import * as c from 'rsad/client';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { times } from '../support/keys.js';
import { describeWith } from '../support/requires.js';
import { serve } from '../support/server.js';
import { CKR, SHIM, shimmedToken } from './shim.js';

const OAEP = c.RSA_PKCS1_OAEP_PADDING;
const digest = sha256('m');

describeWith('a failing HSM', SHIM, () => {
  let hsm, server, client, rsa, ciphertext;
  beforeAll(async () => {
    hsm = shimmedToken();
    server = await serve(hsm);
    client = await server.connect({ retryMs: 0 });
    rsa = await client.importKey('k', nodeKey().pem, { engine: 'pkcs11' });
    ciphertext = await client.RSA_public_encrypt(digest, rsa, OAEP);
  });
  const sign = (key = rsa) => client.RSA_sign(c.NID_sha256, digest, key);
  const decrypt = (input = ciphertext) => client.RSA_private_decrypt(input, rsa, OAEP);
  const failures = (kind = '') => server.metric('rsad_pkcs11_failures_total', `kind="${kind}`);

  it('blames a bad ciphertext in the same words and steps whatever the HSM answers, and counts nothing', async () => {
    const outcomes = [];
    for (const value of Object.values(CKR)) {
      hsm.set('bad-padding', value);
      const before = hsm.calls('C_Decrypt');
      const { code, message, errors, status } = await decrypt(Buffer.alloc(256, 1)).catch((error) => error);
      outcomes.push({ code, message, errors, status, steps: hsm.calls('C_Decrypt') - before });
    }
    hsm.clear('bad-padding');
    expect(outcomes[0]).toMatchObject({ code: 'RSA_R_OAEP_DECODING_ERROR', steps: 4 });
    expect(outcomes).toEqual(outcomes.map(() => outcomes[0]));
    expect([await failures(), hsm.calls('C_Finalize')]).toEqual([0, 0]);
  });

  it('does not blame a good ciphertext for a fault that passes at once', async () => {
    hsm.set('hiccup', CKR.GENERAL_ERROR);
    expect(await decrypt()).toEqual(digest);
  });

  it.each(['GENERAL_ERROR', 'FUNCTION_FAILED', 'VENDOR_DEFINED'])('replaces sessions that answer %s', async (name) => {
    const signature = await sign();
    const [sessions, probes] = [await failures('session'), await failures('probe')];
    hsm.set('sick-sessions', CKR[name]);
    expect(await sign()).toEqual(signature);
    hsm.set('sick-sessions', CKR[name]);
    expect(await decrypt()).toEqual(digest);
    expect([await failures('session'), await failures('probe')]).toEqual([sessions + 1, probes + 1]);
    expect([await failures('unavailable'), hsm.calls('C_Finalize')]).toEqual([0, 0]);
  });

  it('does not restart the module for a key that the HSM cannot generate', async () => {
    hsm.set('no-generation', CKR.FUNCTION_FAILED);
    await expect(client.createKey('odd', { engine: 'pkcs11' })).rejects.toMatchObject({
      code: 'RSAD_R_METHOD_FAILED',
      message: expect.stringContaining('CKR_FUNCTION_FAILED'),
    });
    hsm.clear('no-generation');
    expect(hsm.calls('C_Finalize')).toBe(0);
  });

  it('restarts the module if new sessions fail too', async () => {
    hsm.set('sick-until-restart', CKR.GENERAL_ERROR);
    expect([await decrypt(), hsm.calls('C_Finalize')]).toEqual([digest, 1]);
  });

  it('answers UNAVAILABLE to good and bad ciphertexts alike while the HSM is sick, and recovers', async () => {
    const soft = await client.createKey('soft');
    hsm.set('sick', CKR.FUNCTION_FAILED);
    const [good, bad] = await times(2, (i) => decrypt(i ? Buffer.alloc(256, 1) : ciphertext).catch((error) => error));
    expect(good).toMatchObject({ code: 'RSAD_R_UNAVAILABLE', status: 14, message: bad.message });
    expect([await codeOf(sign()), await codeOf(sign(soft))]).toEqual(['RSAD_R_UNAVAILABLE', 'ok']);
    expect(await failures('unavailable')).toBe(3);
    hsm.clear('sick');
    expect([await decrypt(), await codeOf(sign())]).toEqual([digest, 'ok']);
  });

  it('counts a refused PIN once', async () => {
    const other = shimmedToken();
    const alone = await serve({ ...other, args: [...other.args, '--workers', '1'] });
    const caller = await alone.connect({ retryMs: 0 });
    const key = await caller.importKey('k', nodeKey().pem, { engine: 'pkcs11' });
    writeFileSync(other.pinFile, 'wrong-pin');
    other.set('sick-until-restart', CKR.DEVICE_ERROR);
    for (let i = 0; i < 3; i++) await expect(caller.RSA_sign(c.NID_sha256, digest, key)).rejects.toThrow('is wrong');
    expect(await alone.metric('rsad_pkcs11_failures_total', 'kind="login"')).toBe(1);
  });
});
