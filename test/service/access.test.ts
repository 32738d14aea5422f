import { once } from 'node:events';
import { copyFileSync } from 'node:fs';
import { NID_sha256, RSA_PKCS1_OAEP_PADDING } from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { authority } from '../support/certificates.js';
import { codeOf, nodeKey, sha256, tempFile } from '../support/files.js';
import { PLUGIN } from '../support/keys.js';
import { METHODS, rawClient } from '../support/raw.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { clientOf, rsad, serve, type TestServer } from '../support/server.js';

const known = nodeKey();
const digest = sha256('m');
const ACTIONS = [
  'sign',
  'verify',
  'encrypt',
  'decrypt',
  'raw',
  'read',
  'create',
  'rotate',
  'import',
  'manage',
  'delete',
  'export',
];

/** What each RPC needs, written apart from the server's own table. 'own' needs only a principal, 'any' some grant on the key, and 'importer' a grant to create or import anything. */
const NEEDS = {
  own: 'NewRsa RenewLeases NewExIndex DecodeKey ListMethods GetMethod GetDefaults ListEngines GetEngine InitEngine ListKeys WhoAmI GetServerPolicy',
  any: 'UpRef Free GetSize GetPrimeCount GetNumbers GetKeyMethod TestFlags EncodePublicKey CopyPublicKey GetKey ListKeyVersions GetCertificateChain',
  admin:
    'SetDefaultMethod ChangeEngineTable CreatePrincipal ListPrincipals RevokePrincipal ListAuditEvents VerifyAudit Backup AdoptKey FindOrphans CreateWorkloadPrincipal CreateIssuer UpdateIssuer ListIssuers DeleteIssuer GetDataKey RotateDataKey',
  sign: 'Sign SignPss SignJwt CreateCsr SelfSign Batch Stream',
  verify: 'Verify VerifyPss PublicDecrypt',
  encrypt: 'PublicEncrypt',
  decrypt: 'PrivateDecrypt',
  raw: 'PrivateEncrypt',
  read: 'CheckKey GetExData',
  create: 'CreateKey ImportKey',
  rotate: 'RotateKey',
  import: 'ImportKeyVersion',
  importer: 'GetWrappingKey',
  manage:
    'GenerateKey SetNumbers SetFactors SetCrtParams SetExtraPrimes SetKeyMethod ChangeFlags SetExData UpdateKey RetireKeyVersion DisableKey EnableKey SetCertificateChain',
  delete: 'DeleteKey RestoreKey',
  export: 'GetFactors GetExtraPrimes EncodePrivateKey CopyPrivateKey',
};

describe('with tokens', () => {
  let server: TestServer;
  let admin;
  let count = 0;
  const tokenFor = async (...allow) => (await admin.createToken(`user-${++count}`, { allow })).token;
  const user = async (...allow) => server.connect({ token: await tokenFor(...allow) });
  beforeAll(async () => {
    server = await serve({ args: ['--plugin', PLUGIN] });
    admin = await server.connect();
    for (const name of ['payments-eu', 'payments-us', 'billing'])
      await admin.importKey(name, known.pem, { exportable: true });
  });

  it('walks every RPC in the proto: each has a rule, and checks it before existence', async () => {
    const rules = Object.entries(NEEDS).flatMap(([need, names]) => names.split(' ').map((rpc) => [rpc, need]));
    expect(rules.map(([rpc]) => rpc).sort()).toEqual(Object.keys(METHODS).sort());

    const clients = new Map();
    const statusOf = async (allow, rpc, name) => {
      if (!clients.has(`${allow}`))
        clients.set(`${allow}`, rawClient(server.address, allow && (await tokenFor(...allow))));
      const fields = { name, key: { name }, padding: 1, bits: 1 };
      const { code, details, reply } = await clients
        .get(`${allow}`)
        .call(rpc, { ...fields, operations: [{ sign: fields }] });
      const failure = reply?.results?.[0].failure;
      return { code: failure?.status ?? code, text: (failure?.message ?? details).replace(name, 'NAME') };
    };
    for (const [rpc, need] of rules) {
      expect((await statusOf(undefined, rpc, 'billing')).code, rpc).toBe(16);
      const allButNeeded =
        { own: [], any: ['*:other'], admin: ['*:*'], importer: ['manage:*', 'rotate:*', 'export:*'] }[need] ??
        ACTIONS.filter((action) => action !== need).map((action) => `${action}:*`);
      const denied = await statusOf(allButNeeded, rpc, 'billing');
      expect(denied.code === 7, rpc).toBe(need !== 'own');
      if (need === 'own') continue;
      expect(await statusOf(allButNeeded, rpc, 'absent'), rpc).toEqual(denied);
      const justNeeded = { any: ['verify:abs*'], admin: ['admin'], importer: ['import:other'] }[need] ?? [
        `${need}:abs*`,
      ];
      expect([7, 16], rpc).not.toContain((await statusOf(justNeeded, rpc, 'absent')).code);
    }
  });

  it.each([
    ['sign:payments-*', ['payments-eu', 'payments-us']],
    ['sign:*-eu', ['payments-eu']],
    ['*:b*l*g', ['billing']],
    ['sign:payments', []],
    ['sign:payments.eu', []],
    ['sign:bill*lling', []],
  ])('lets %s see and sign with %j', async (grant, names) => {
    const client = await user(grant);
    expect((await client.listKeys()).keys.map(({ name }) => name)).toEqual(names);
    for (const name of ['payments-eu', 'payments-us', 'billing']) {
      const code = await codeOf(client.RSA_sign(NID_sha256, digest, await admin.openKey(name)));
      expect(code).toBe(names.includes(name) ? 'ok' : 'RSAD_R_PERMISSION_DENIED');
    }
  });

  it.each(['sign', 'sing:*', 'sign:', 'sign:a b', 'admin:*'])('refuses the grant %j', async (grant) =>
    expect(await codeOf(tokenFor(grant))).toBe('ERR_R_PASSED_INVALID_ARGUMENT'),
  );

  it("never takes the admin's access token in place of an empty file", async () => {
    for (const file of [tempFile('token', ''), '-']) {
      const { stdout, stderr } = await server.cli(['token', 'whoami', '--token-file', file]);
      expect([stdout, stderr]).toEqual(['', expect.stringContaining('is empty')]);
    }
  });

  it('has no side doors', async () => {
    const token = await tokenFor('sign:payments-*', 'decrypt:payments-*', 'create:mine', 'delete:mine');
    const client = await server.connect({ token });
    const rsa = await client.openKey('payments-eu');
    expect((await client.RSA_get0_key(rsa)).d).toBe(null);
    expect(await codeOf(client.RSA_private_decrypt(Buffer.alloc(256), rsa, 3))).toBe('RSAD_R_PERMISSION_DENIED');
    expect(await codeOf(client.RSA_public_encrypt(digest, rsa, RSA_PKCS1_OAEP_PADDING))).toBe(
      'RSAD_R_PERMISSION_DENIED',
    );
    for (const choose of [client.RSA_new_method('first'), client.createKey('mine', { method: 'mirror' })].map(codeOf))
      expect(await choose).toBe('RSAD_R_PERMISSION_DENIED');
    expect(await codeOf((await user('method:first')).RSA_new_method('first'))).toBe('ok');
    await client.importKey('mine', known.pem);
    expect(await codeOf(client.deleteKey('mine', { waitSeconds: 0 }))).toBe('RSAD_R_PERMISSION_DENIED');

    const { id } = (await rawClient(server.address, server.token()).call('GetKey', { name: 'billing' })).reply.key.ref;
    for (const key of [{ id }, { id, name: 'payments-eu' }]) {
      expect((await rawClient(server.address, token).call('Sign', { key, hash: NID_sha256, digest })).code).toBe(5);
    }
  });

  it.each(['revoked', 'expired'])('ends the open stream of a token that is %s', async (how) => {
    const { token } = await admin.createToken(how, {
      allow: ['sign:*'],
      ttlSeconds: how === 'expired' ? 6 : undefined,
    });
    const { call, status } = rawClient(server.address, token).stream('Stream');
    call.write({ operations: [{ sign: { key: { name: 'billing' }, hash: NID_sha256, digest } }] });
    expect((await once(call, 'data'))[0].results[0].output).toHaveLength(256);
    if (how === 'revoked') await admin.revokeToken(how);
    expect(await status).toMatchObject({ code: 16, details: expect.stringContaining(how) });
    expect(await codeOf(server.connect({ token }))).toBe('RSAD_R_UNAUTHENTICATED');
  });
});

describeWith('with TLS', [OPENSSL], () => {
  let server: TestServer;
  let issuer;
  let own;
  let admin;
  beforeAll(async () => {
    issuer = authority();
    own = issuer.issue('DNS:rsad.test,IP:127.0.0.1');
    server = await serve({
      args: ['--tls-cert', own.certFile, '--tls-key', own.keyFile, '--tls-client-ca', issuer.file],
    });
    admin = await server.connect({ tls: { ca: issuer.ca } });
  });
  const whoIs = async ({ cert, key }) =>
    (await (await clientOf({ address: server.address, tls: { ca: issuer.ca, cert, key } })).whoAmI()).name;

  it('is checked by the client, and found by the CLI', async () => {
    for (const tls of [false, true, { ca: authority().ca }, { ca: issuer.ca, serverName: 'other.test' }]) {
      expect(await codeOf(server.connect({ tls }))).toBe('RSAD_R_UNAVAILABLE');
    }
    expect(await server.cli(['key', 'list', '--json'])).toMatchObject({ status: 0, stdout: '[]\n', stderr: '' });
  });

  it('knows a client by its SPIFFE URI or DNS name, from a trusted authority only', async () => {
    await admin.allowCertificate('payments', 'spiffe://example.org/payments');
    await admin.allowCertificate('billing', 'Billing.example.org');
    expect(await whoIs(issuer.issue('URI:spiffe://example.org/payments'))).toBe('payments');
    const billing = issuer.issue('DNS:other.example.org,DNS:billing.EXAMPLE.org');
    expect(await whoIs(billing)).toBe('billing');
    const flags = [
      '--address',
      server.address,
      '--tls-ca',
      issuer.file,
      '--tls-client-cert',
      billing.certFile,
      '--tls-client-key',
      billing.keyFile,
    ];
    expect((await rsad(['token', 'whoami', ...flags])).stdout).toMatch(/name +billing/);

    expect(await codeOf(whoIs(authority().issue('URI:spiffe://example.org/payments')))).toBe('RSAD_R_UNAUTHENTICATED');
    expect(await codeOf(whoIs(issuer.issue('DNS:*.example.org')))).toBe('RSAD_R_UNAUTHENTICATED');
    await admin.revokeToken('billing');
    expect(await codeOf(whoIs(billing))).toBe('RSAD_R_UNAUTHENTICATED');
  });

  it('reloads its certificate, and keeps the old one while the pair is half replaced', async () => {
    const renewer = authority();
    const renewed = renewer.issue('IP:127.0.0.1');
    copyFileSync(renewed.certFile, own.certFile);
    await expect.poll(server.output).toContain('keeping the old TLS files');
    expect(await codeOf(server.connect({ tls: { ca: issuer.ca } }))).toBe('ok');
    copyFileSync(renewed.keyFile, own.keyFile);
    await expect.poll(() => codeOf(server.connect({ tls: { ca: renewer.ca } }))).toBe('ok');
    expect((await admin.whoAmI()).name).toBe('admin');
  });
});
