// What a well-used store holds, and how to see that all of it is still there. Both work with any release's client.
import { verify } from 'node:crypto';
import { NID_sha256, RSA_PKCS1_OAEP_PADDING } from 'rsad/client';
import { expect } from 'vitest';
import { nodeKey, sha256 } from '../support/files.js';

export const DIGEST = sha256('m');
const imported = nodeKey();

/** The error's code, whichever release's class it has. */
export const outcome = (call: Promise<unknown>) =>
  call.then(
    () => 'ok',
    (error) => error.code,
  );

export const sign = async (client, name: string) => client.RSA_sign(NID_sha256, DIGEST, await client.openKey(name));

async function describeAll(client) {
  const { keys } = await client.listKeys();
  const versions = await Promise.all(keys.map(async ({ name }) => (await client.listKeyVersions(name)).versions));
  const principals = (await client.listTokens()).principals;
  const { events } = await client.listAuditEvents();
  return { keys, versions, principals, events };
}

export async function fill(client) {
  const rotated = await client.createKey('rotated', { labels: { team: 'é' }, jwks: true, rotationPeriodSeconds: 9e6 });
  const ciphertext = await client.RSA_public_encrypt(Buffer.from('first'), rotated, RSA_PKCS1_OAEP_PADDING);
  await client.rotateKey('rotated');
  await client.rotateKey('rotated');
  await client.retireKeyVersion('rotated', 2);
  await client.importKey('imported', imported.pem, { exportable: true });
  await client.createKey('in-hsm', { engine: 'pkcs11' });
  await client.createKey('disabled');
  await client.disableKey('disabled');
  await client.createKey('deleted');
  await client.deleteKey('deleted');
  const notAfter = await client.RSA_get_ex_new_index('not-after');
  const unnamed = await client.RSA_get_ex_new_index();
  const expired = await client.createKey('expired', { method: 'expiring' });
  await client.RSA_set_ex_data(expired, notAfter, Buffer.from('2001-01-01'));
  await client.RSA_set_ex_data(expired, unnamed, Buffer.from('2999-01-01'));
  const { token } = await client.createToken('signer', { allow: ['sign:rotated'] });
  const revoked = (await client.createToken('revoked', { allow: ['admin'] })).token;
  await client.revokeToken('revoked');
  await client.allowCertificate('billing', 'spiffe://example.org/billing', { allow: ['decrypt:*'] });
  const { head } = await client.verifyAudit();
  const hsmPem = (await client.getPublicKey('in-hsm')).data;
  return { ciphertext, notAfter, unnamed, token, revoked, head, hsmPem, described: await describeAll(client) };
}

/** `connect` takes an access token, or none for the admin's. */
export async function expectWhole(connect, contents) {
  const client = await connect();
  const now = await describeAll(client);
  expect({ ...now, events: now.events.slice(0, contents.described.events.length) }).toMatchObject(contents.described);
  expect(await client.verifyAudit({ earlierHead: contents.head })).toMatchObject({ intact: true });

  const rotated = await client.openKey('rotated');
  expect(String(await client.RSA_private_decrypt(contents.ciphertext, rotated, RSA_PKCS1_OAEP_PADDING))).toBe('first');
  expect(verify('sha256', Buffer.from('m'), imported.publicKey, await sign(client, 'imported'))).toBe(true);
  expect(verify('sha256', Buffer.from('m'), contents.hsmPem, await sign(client, 'in-hsm'))).toBe(true);
  expect(await client.findOrphans('pkcs11')).toEqual([]);

  expect(await client.RSA_get_ex_new_index('not-after')).toBe(contents.notAfter);
  expect(String(await client.RSA_get_ex_data(await client.openKey('expired'), contents.unnamed))).toBe('2999-01-01');
  const signer = await connect(contents.token);
  expect({
    expired: await outcome(sign(client, 'expired')),
    disabled: await outcome(sign(client, 'disabled')),
    deleted: await outcome(sign(client, 'deleted')),
    granted: await outcome(sign(signer, 'rotated')),
    notGranted: await outcome(sign(signer, 'imported')),
    revoked: await outcome(connect(contents.revoked).then((stranger) => stranger.whoAmI())),
  }).toEqual({
    expired: 'RSAD_R_USAGE_NOT_ALLOWED',
    disabled: 'RSAD_R_KEY_DISABLED',
    deleted: 'RSAD_R_KEY_PENDING_DELETION',
    granted: 'ok',
    notGranted: 'RSAD_R_PERMISSION_DENIED',
    revoked: 'RSAD_R_UNAUTHENTICATED',
  });
}
