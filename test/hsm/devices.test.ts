// HSMs that are stricter than SoftHSM, or hold things that rsad cannot use.
import { sign } from 'node:crypto';
import * as c from 'rsad/client';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { describeWith } from '../support/requires.js';
import { serve } from '../support/server.js';
import { CKR, SHIM, shimmedToken } from './shim.js';

const OAEP = c.RSA_PKCS1_OAEP_PADDING;
const known = nodeKey();
const digest = sha256('m');
const signature = sign('sha256', Buffer.from('m'), known.privateKey);

describeWith('a strict HSM beside a token that cannot be read', SHIM, () => {
  let hsm, client;
  beforeAll(async () => {
    hsm = shimmedToken();
    hsm.tool('--keypairgen', '--key-type', 'rsa:2048', '--id', '01', '--always-auth');
    hsm.set('strange-token', CKR.TOKEN_NOT_RECOGNIZED);
    hsm.set('unwrap-only', CKR.TEMPLATE_INCONSISTENT);
    hsm.set('one-purpose', CKR.TEMPLATE_INCONSISTENT);
    client = await (await serve(hsm)).connect({ retryMs: 0 });
  });
  const roundTrip = async (rsa) =>
    client.RSA_private_decrypt(await client.RSA_public_encrypt(digest, rsa, OAEP), rsa, OAEP);

  it('refuses to adopt a key that asks for the PIN at each use', async () => {
    await expect(client.adoptKey('card', 'pkcs11:id=%01')).rejects.toThrow('CKA_ALWAYS_AUTHENTICATE');
    expect([await codeOf(client.getKey('card')), hsm.calls('C_Finalize')]).toEqual(['RSAD_R_KEY_NOT_FOUND', 0]);
  });

  it('takes imported and moved keys by unwrapping, and keeps nothing else', async () => {
    const before = hsm.count();
    const imported = await client.importKey('imported', known.pem, { engine: 'pkcs11', usages: ['sign'] });
    expect(await client.RSA_sign(c.NID_sha256, digest, imported)).toEqual(signature);
    const moved = await client.importKey('moved', known.pem, { usages: ['decrypt'] });
    await client.setEngine(moved, 'pkcs11');
    expect(await roundTrip(moved)).toEqual(digest);
    for (const name of ['imported', 'moved'])
      expect(await client.getKey(name)).toMatchObject({ engine: 'pkcs11', primes: 0, flags: 0x26 });
    expect([hsm.count(), hsm.count('Secret Key')]).toEqual([before + 2, 0]);
  });

  it('generates and rotates keys with only the attributes that their usages need', async () => {
    const signer = await client.createKey('signer', { engine: 'pkcs11', usages: ['sign'] });
    expect(await client.rotateKey('signer')).toMatchObject({ version: 2, flags: 0x26 });
    expect(await client.RSA_sign(c.NID_sha256, digest, signer)).toHaveLength(256);
    await client.ENGINE_set_default_RSA('pkcs11');
    expect(await roundTrip(await client.createKey('opener', { usages: ['decrypt'] }))).toEqual(digest);
    const usages = hsm.tool('--list-objects', '--type', 'privkey').matchAll(/label: +rsad-.*?Usage: +([^\n]*)/gs);
    expect([...usages].map(([, words]) => words).sort()).toEqual(['decrypt', 'decrypt', 'sign', 'sign', 'sign']);
  });

  it('refuses a stored key that asks for the PIN, and needs no HSM to know that attribute', async () => {
    const rsa = await client.importKey('stored', known.pem, { engine: 'pkcs11', usages: ['sign'] });
    hsm.set('always-authenticate');
    await expect(client.RSA_sign(c.NID_sha256, digest, rsa)).rejects.toThrow('CKA_ALWAYS_AUTHENTICATE');
    hsm.clear('always-authenticate');
    hsm.set('old-attributes');
    expect([await client.RSA_sign(c.NID_sha256, digest, rsa), hsm.calls('C_Finalize')]).toEqual([signature, 0]);
  });

  it('says what to do when a key with both usages is refused', async () => {
    const advice = /CKR_TEMPLATE_INCONSISTENT.*give the key only one of those usages/;
    await expect(client.createKey('both', { engine: 'pkcs11' })).rejects.toThrow(advice);
    await expect(client.importKey('both', known.pem, { engine: 'pkcs11' })).rejects.toThrow(advice);
  });

  it('lets a scratch key do everything, where the HSM allows that', async () => {
    hsm.clear('one-purpose');
    await client.ENGINE_unregister_RSA('pkcs11');
    const scratch = await client.readKey(known.pem);
    await client.setEngine(scratch, 'pkcs11');
    expect([await client.RSA_sign(c.NID_sha256, digest, scratch), await roundTrip(scratch)]).toEqual([
      signature,
      digest,
    ]);
  });
});
