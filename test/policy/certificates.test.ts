// A chain for each version, and self-signed certificates, held against openssl and jose.
import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { authority } from '../support/certificates.js';
import { codeOf, openssl, sha256, tempDir, tempFile } from '../support/files.js';
import { blocksOf, runScript } from '../support/pages.js';
import { KNOWN, onBothStores } from './support.js';

const EXPIRY = 'rsad_key_certificate_expiry_timestamp_seconds';
const expiryOf = (pem) => Date.parse(new X509Certificate(pem).validTo);

onBothStores('certificates', ({ start, engine, inHsm }) => {
  let world;
  let admin;
  let root;
  const issue = (csr, days = '30') =>
    openssl(['x509', '-req', '-CA', root.file, '-CAkey', root.keyFile, '-days', days], csr).toString();
  const issueFor = async (name, days) => issue(await admin.createCsr(name, { subject: `/CN=${name}` }), days);
  beforeAll(async () => {
    world = await start(['--jwks-max-age', '1']);
    admin = world.admin;
    root = authority();
  });

  it("follow the page: self-signed, then a staged version that waits for its authority's", async () => {
    const place = { cwd: tempDir(), env: world.env };
    const [selfSigning, staging, storing] = blocksOf('docs/certificates.md', 'sh');
    const follow = async (script) => {
      const { status, stdout, stderr } = await runScript(script, place);
      expect(status, stderr).toBe(0);
      return stdout;
    };
    await follow(selfSigning);
    const own = join(place.cwd, 'web.pem');
    const strictly = ['verify', '-x509_strict', '-check_ss_sig', '-verify_hostname', 'example.com'];
    expect(openssl([...strictly, '-CAfile', own, own]).toString()).toContain('OK');
    expect(await follow('rsad key show web')).toMatch(/certificate 1 +CN=example.com; self-signed; until/);
    expect((await world.cli(['key', 'self-sign', 'web'])).stderr).toContain('--replace');

    expect(await follow(staging)).toContain('only after it has a certificate');
    // A version that is merely staged, and was so later, shows that the usual wait has passed.
    await admin.importKey('clock', KNOWN.pem);
    await admin.rotateKey('clock', { staged: true });
    await expect.poll(async () => (await admin.getKey('clock')).version).toBe(2);
    expect(await admin.getKey('web')).toMatchObject({ version: 1, latestVersion: 2, activateAt: null });

    const chain = issue(readFileSync(join(place.cwd, 'web.csr'))) + root.ca;
    writeFileSync(join(place.cwd, 'chain.pem'), chain);
    await follow(storing);
    await expect.poll(async () => (await admin.getKey('web')).version).toBe(2);
    expect(await follow('rsad key certificate web')).toBe(chain);
    expect(await admin.getCertificateChain('web', { version: 1 })).toBe(readFileSync(own, 'utf8'));
  });

  it('hold a version back again if they are removed during its wait', async () => {
    const { admin, cli } = await start();
    await admin.importKey('held', KNOWN.pem);
    await admin.rotateKey('held', { untilCertified: true });
    const selfSign = (...flags) => cli(['key', 'self-sign', 'held', '--key-version', '2', ...flags]);
    const isWaiting = async () => (await admin.getKey('held')).activateAt === null;
    expect((await selfSign('--out', join(tempDir(), 'absent', 'held.pem'))).stderr).toContain('cannot write');
    expect(await isWaiting()).toBe(true);
    await selfSign();
    expect(await isWaiting()).toBe(false);
    await admin.removeCertificateChain('held', { version: 2 });
    expect(await isWaiting()).toBe(true);
  });

  it('show in the JWKS and the metric of every replica, and survive a move and a restore', async () => {
    await admin.importKey('shown', KNOWN.pem, { jwks: true });
    const other = inHsm ? await world.replica() : world;
    const jwk = async () =>
      (await (await fetch(`http://${other.server.http}/keys/shown/jwks.json`)).json()).keys.at(-1);
    expect(await jwk()).not.toHaveProperty('x5c');
    const leaf = await issueFor('shown');
    const ders = [leaf, root.ca].map((pem) => new X509Certificate(pem).raw);
    const { certificateExpiresAt } = await admin.setCertificateChain('shown', leaf + root.ca);
    // The root is the first to expire.
    expect(certificateExpiresAt).toEqual(new Date(expiryOf(root.ca)));
    await expect.poll(jwk).toMatchObject({
      x5c: ders.map((der) => der.toString('base64')),
      'x5t#S256': sha256(ders[0]).toString('base64url'),
    });
    const metric = (server = other.server) => server.metric(EXPIRY, 'key="shown",version="1"');
    await expect.poll(metric).toBe(expiryOf(root.ca) / 1000);

    await world.cli(['key', 'set-method', 'shown', '--engine', engine ?? 'multibuffer']);
    const restored = await world.restored();
    expect(await restored.admin.getCertificateChain('shown')).toBe(leaf + root.ca);
    await expect.poll(() => metric(restored.server)).toBe(expiryOf(root.ca) / 1000);

    await admin.rotateKey('shown');
    await expect.poll(metric).toBe(0);
    await admin.updateKey('shown', { olderVersionsSign: true });
    await expect.poll(metric).toBeGreaterThan(0);
    await admin.removeCertificateChain('shown', { version: 1 });
    await expect.poll(metric).toBe(0);
    expect(await jwk()).not.toHaveProperty('x5c');
    const { events } = await admin.listAuditEvents({ pageSize: 1000 });
    expect(events.filter(({ action, key }) => action === 'SetCertificateChain' && key === 'shown')).toMatchObject([
      { details: { certificates: 2, fingerprint: sha256(ders[0]).toString('hex') } },
      { details: { certificates: 0 } },
    ]);
  });

  it('are refused, with the cause, unless they are a chain for the version', async () => {
    await admin.createKey('picky', { engine });
    const leaf = await issueFor('picky');
    await admin.setCertificateChain('picky', new X509Certificate(leaf).raw);
    const wrong = [
      [await issueFor('clock'), 'another public key'],
      [root.ca + leaf, 'is number 2; it must come first'],
      [leaf + authority().ca, 'was not issued by the next'],
      [leaf + KNOWN.pem, 'holds a private key, and was not sent'],
      [await admin.createCsr('picky', { subject: '/CN=a' }), 'is a certificate request'],
      [openssl(['crl2pkcs7', '-nocrl', '-certfile', root.file]), 'PKCS #7'],
      [Buffer.concat([new X509Certificate(leaf).raw, new X509Certificate(root.ca).raw]), 'other data follows'],
      [leaf.slice(0, -100), 'cut short'],
      [leaf + String(root.ca).repeat(10), 'at most 10'],
      ['', 'is empty'],
      ['chain.pem', 'neither PEM nor DER'],
    ];
    for (const [data, cause] of wrong) await expect(admin.setCertificateChain('picky', data)).rejects.toThrow(cause);
    expect(await codeOf(admin.setCertificateChain('picky', leaf, { version: 2 }))).toBe('RSAD_R_VERSION_NOT_FOUND');
    expect(await admin.getCertificateChain('picky')).toBe(leaf);

    const windows = Buffer.from(`\ufeffsubject=picky\n${leaf}`.replaceAll('\n', '\r\n'), 'utf16le');
    expect((await admin.setCertificateChain('picky', windows)).certificateExpiresAt).toEqual(new Date(expiryOf(leaf)));
    const expired = await world.cli(['key', 'set-certificate', 'picky'], { input: await issueFor('picky', '-1') });
    expect(expired.stdout).toContain('ALREADY EXPIRED');
  });

  it.each(['RS256', 'RS512', 'PS384'])('can be self-signed with %s, as an authority and past 2049', async (alg) => {
    await admin.importKey(alg, KNOWN.pem, { engine });
    const options = { subject: '/O=Example/CN=Root', keyUsages: ['keyCertSign'], validSeconds: 40 * 365 * 86_400, alg };
    const pem = await admin.selfSign(alg, options);
    const file = tempFile('ca.pem', pem);
    expect(openssl(['verify', '-x509_strict', '-check_ss_sig', '-CAfile', file, file]).toString()).toContain('OK');
    expect(openssl(['x509', '-text', '-noout'], pem).toString()).toMatch(
      new RegExp(`sha${alg.slice(2)}.*CA:TRUE`, 's'),
    );
    const { validFrom, validTo } = new X509Certificate(pem);
    expect((Date.parse(validTo) - Date.parse(validFrom)) / 1000).toBe(options.validSeconds + 60);
    expect((await admin.setCertificateChain(alg, pem)).certificateExpiresAt).toEqual(new Date(validTo));
  });
});
