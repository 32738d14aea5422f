// Registering issuers, and fetching their keys.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:http2';
import { beforeAll, describe, expect, it } from 'vitest';
import { authority } from '../support/certificates.js';
import { codeOf, tempFile } from '../support/files.js';
import { framed, rawClient } from '../support/raw.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { rsad, serve } from '../support/server.js';
import { openStream, signingKey, startIssuer, whoIs } from './issuer.js';

let server;
let admin;
let count = 0;
beforeAll(async () => {
  server = await serve();
  admin = await server.connect();
  await admin.createKey('k');
});

/** A new issuer with one principal, of the same name. */
async function trusted({ tls, ca } = {}) {
  const [issuer, name] = [await startIssuer(tls), `issuer-${++count}`];
  await admin.createIssuer(name, { ...issuer.options, ca });
  await admin.allowWorkload(name, { issuer: name, claims: { sub: 'job' }, allow: ['sign:k'] });
  return { issuer, name, who: async (options?) => whoIs(server, await issuer.mint({}, options)) };
}

describe('fetching', () => {
  it('follows a rollover, and ends what a withdrawn key had signed', async () => {
    const { issuer, name, who } = await trusted();
    const old = await issuer.mint();
    const { status } = await openStream(server, old);
    issuer.keys = [signingKey()];
    expect(await who()).toBe(name);
    expect((await status).code).toBe(14);
    expect(await whoIs(server, old)).toMatch(/^16 .*does not list/);
  });

  it('asks only the registered address, and once for many unknown keys', async () => {
    const [{ issuer, name, who }, elsewhere] = await Promise.all([trusted(), startIssuer()]);
    expect(await who()).toBe(name);
    const header = (kid) => ({ kid, jku: `${elsewhere.url}/jwks`, x5u: `${elsewhere.url}/chain` });
    const startedAt = Date.now();
    const forged = Array.from({ length: 30 }, (_, i) => who({ key: elsewhere.keys[0], header: header(`${i}`) }));
    for (const answer of await Promise.all(forged)) expect(answer).toMatch(/^16 .*does not list/);
    expect(issuer.requests.length).toBeLessThanOrEqual(2 + (Date.now() - startedAt) / 3000);
    expect(await whoIs(server, await elsewhere.mint())).toMatch(/^16 .*no registered issuer/);
    expect(elsewhere.requests).toEqual([]);
  });

  it('stalls nobody else while an issuer hangs, serves its known keys, and recovers', async () => {
    const [{ issuer, name, who }, other] = await Promise.all([trusted(), trusted()]);
    expect(await who()).toBe(name);
    issuer.answer = () => {};
    const next = signingKey();
    const waiting = who({ key: next });
    const others = Promise.all([who(), other.who(), whoIs(server, server.token())]);
    expect(await Promise.race([waiting, others])).toEqual([name, other.name, 'admin']);
    expect(await waiting).toMatch(/^14 .*cannot be fetched/);
    expect(await who()).toBe(name);
    expect(await server.metric('rsad_issuer_failing', `"${name}"`)).toBe(1);
    expect(await server.metric('rsad_issuer_fetch_failures_total', `"${name}"`)).toBe(1);
    issuer.answer = null;
    issuer.keys.push(next);
    await expect.poll(() => who({ key: next }), { interval: 500 }).toBe(name);
    expect(await server.metric('rsad_issuer_failing', `"${name}"`)).toBe(0);
  });

  it.each([
    ['a redirect', (response) => response.writeHead(302, { location: '/moved' }).end()],
    ['status 403', (response) => response.writeHead(403).end()],
    ['over 256 KiB', (response) => response.end(`{"keys":[]}${' '.repeat(256 * 1024)}`)],
    ['not JSON', (response) => response.end('<html>')],
    ['private or secret key', (response) => response.end('{"keys":[{"kty":"oct","k":"AA"}]}')],
  ])('gives a retryable error, and logs "%s"', async (cause, answer) => {
    const { issuer, who } = await trusted();
    issuer.answer = answer;
    expect(await who()).toMatch(/^14 /);
    expect(issuer.requests).toEqual(['/jwks']);
    await expect.poll(server.output).toContain(cause);
  });
});

it('bounds the checks that strangers can cause, and goes on serving JWTs that it knows', async () => {
  const { issuer, name } = await trusted();
  const known = await issuer.mint();
  expect(await whoIs(server, known)).toBe(name);
  const forge = () => issuer.mint({}, { key: { ...signingKey(), kid: issuer.keys[0].kid } });
  const forged = await Promise.all(Array.from({ length: 600 }, forge));
  const session = connect(`http://${server.address}`);
  const headers = { ':method': 'POST', ':path': '/rsad.v1.AdminService/WhoAmI', 'content-type': 'application/grpc' };
  const statusOf = async (token) => {
    const request = session.request({ ...headers, authorization: `Bearer ${token}` }).on('error', () => {});
    const [response] = await once(request.end(framed(Buffer.alloc(0))).resume(), 'response');
    return Number(response['grpc-status'] ?? 0);
  };
  const startedAt = Date.now();
  const answers = await Promise.all([...forged, known].map(statusOf));
  session.destroy();
  const checked = answers.filter((code) => code === 16).length;
  expect(checked).toBeLessThanOrEqual(200 + (Date.now() - startedAt) / 5);
  expect(answers.filter((code) => code === 8)).toHaveLength(600 - checked);
  expect(answers.at(-1)).toBe(0);
});

describeWith('over https', [OPENSSL], () => {
  it("trusts the issuer's own authority, and only when it is given", async () => {
    const root = authority();
    const tls = root.issue('IP:127.0.0.1');
    const withCa = await trusted({ tls, ca: root.ca });
    expect(await withCa.who()).toBe(withCa.name);
    expect(await (await trusted({ tls })).who()).toMatch(/^14 /);
    expect(await (await trusted({ tls, ca: authority().ca })).who()).toMatch(/^14 /);
    for (const ca of ['text', tls.key])
      expect(await codeOf(admin.updateIssuer(withCa.name, { jwksUrl: withCa.issuer.url, ca }))).toBe(
        'ERR_R_PASSED_INVALID_ARGUMENT',
      );
  });
});

it('refuses an unsafe address or key set, from any client', async () => {
  const key = signingKey();
  const set = (...keys) => JSON.stringify({ keys });
  const secret = key.privateKey.export({ format: 'jwk' });
  const client = rawClient(server.address, server.token());
  for (const [keys, why] of [
    [{}, /either a JWKS or its address/],
    [{ jwksUrl: 'https://127.0.0.1/', jwks: set(key.jwk) }, /either/],
    [{ jwksUrl: 'http://issuer.invalid/jwks' }, /https/],
    [{ jwksUrl: 'file:///jwks.json' }, /https/],
    [{ jwksUrl: 'https://user:word@127.0.0.1/' }, /no user name/],
    [{ jwksUrl: 'https://127.0.0.1/.well-known/openid-configuration' }, /jwks_uri/],
    [{ jwks: set(secret) }, /private or secret/],
    [{ jwks: set() }, /no keys/],
    [{ jwks: set({ ...key.jwk, x: 'AA' }) }, /key 1 is malformed/],
    [{ jwks: set({ kty: 'RSA', e: 'AQAB', n: Buffer.alloc(128, 255).toString('base64url') }) }, /under 2048 bits/],
  ]) {
    const answer = await client.call('CreateIssuer', { name: 'bad', issuer: 'i', audience: 'a', keys });
    expect(answer).toMatchObject({ code: 3, details: expect.stringMatching(why) });
  }
  const unsent = await admin.createIssuer('bad', { issuer: 'i', audience: 'a', jwks: set(secret) }).catch((e) => e);
  expect([unsent.code, unsent.status]).toEqual(['ERR_R_PASSED_INVALID_ARGUMENT', undefined]);
  const { issuer, name } = await trusted();
  expect(await codeOf(admin.createIssuer('twin', issuer.options))).toBe('RSAD_R_ISSUER_EXISTS');
  expect(await codeOf(admin.createIssuer(name, { ...issuer.options, audience: 'b' }))).toBe('RSAD_R_ISSUER_EXISTS');
});

it('is managed from the command line, with keys from a file', async () => {
  const issuer = await startIssuer();
  const fileOf = ({ jwk }) => tempFile('jwks.json', Buffer.from(`\ufeff${JSON.stringify({ keys: [jwk] })}`, 'utf16le'));
  const create = ['issuer', 'create', 'cluster', '--issuer', issuer.url, '--audience', 'rsad'];
  expect(await server.cli([...create, '--jwks-file', fileOf(issuer.keys[0])])).toMatchObject({ status: 0, stderr: '' });
  const add = ['token', 'create', 'pod', '--issuer', 'cluster'];
  expect(await server.cli(add)).toMatchObject({ status: 2, stderr: expect.stringContaining('--claim') });
  expect((await server.cli([...add, '--claim', 'sub=a', '--claim', 'sub=b'])).status).toBe(2);
  expect((await server.cli([...add, '--claim', 'sub=job'])).stdout).toMatch(/claims +sub=job/);
  const tokenFile = tempFile('token', await issuer.mint());
  const whoami = () => rsad(['token', 'whoami', '--address', server.address, '--token-file', tokenFile]);
  expect((await whoami()).stdout).toMatch(/name +pod/);
  const next = signingKey();
  await server.cli(['issuer', 'update', 'cluster', '--jwks-file', fileOf(next)]);
  expect(await whoIs(server, readFileSync(tokenFile, 'utf8'))).toMatch(/^16 /);
  expect((await server.cli(['issuer', 'list'])).stdout).toContain(next.kid);
  expect((await server.cli(['issuer', 'delete', 'cluster'])).stdout).toContain('revoked pod');
  expect(issuer.requests).toEqual([]);
});
