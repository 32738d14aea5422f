// The listener: LIST, connections, limits on time and size, TLS, outages and the drain.
import { once } from 'node:events';
import { copyFileSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls } from 'node:tls';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { authority } from '../support/certificates.js';
import { nodeKey, tempDir, tempFile } from '../support/files.js';
import { PLUGIN } from '../support/keys.js';
import { POSTGRES, startPostgres } from '../support/postgres.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { rsad, serve } from '../support/server.js';
import { base64, head, rawConnection, serveTransit } from './support.js';

const known = nodeKey();
const input = base64('m');
const BODY = JSON.stringify({ input, note: 'LIST / HTTP/1.1' });
const chunked = (text) => `${text.length.toString(16)}\r\n${text}\r\n`;
let server;
let list;
let signing;
/** Begun first, so that their time runs out while the other tests run. */
let stalled;
beforeAll(async () => {
  server = await serveTransit();
  await (await server.connect()).importKey('k', known.pem);
  list = head('LIST /v1/transit/keys', server.token());
  signing = (...headers) => head('POST /v1/transit/sign/k', server.token(), ...headers);
  stalled = ['', 'LI', 'POST /v1/transit/sign/k HTTP/1.1\r\n', `${signing('Content-Length: 9')}{`].map((text) => {
    const raw = server.raw();
    raw.socket.write(text);
    return raw;
  });
});

it('is off by default, and needs TLS where it is not on loopback', async () => {
  expect((await serve()).transit).toBeUndefined();
  const { status, stderr } = await rsad(['serve', '--data-dir', tempDir(), '--transit', '0.0.0.0:0']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('0.0.0.0:0 is not loopback, so it needs TLS')]);
});

describe('one connection', () => {
  const mixed = () =>
    `${list}${signing(`Content-Length: ${BODY.length}`)}${BODY}\r\n${list}${head('GET /v1/transit/keys', server.token())}`;

  it('takes LIST among other requests that are sent at once', async () => {
    const raw = server.raw();
    raw.socket.write(mixed().repeat(3));
    await expect.poll(raw.statuses).toEqual(Array(3).fill([200, 200, 200, 405]).flat());
    expect(raw.text().match(/"keys":\["k"\]/g)).toHaveLength(6);
  });

  it('takes them a byte at a time', async () => {
    const raw = server.raw();
    for (const byte of mixed()) {
      raw.socket.write(byte);
      await sleep(1);
    }
    await expect.poll(raw.statuses).toEqual([200, 200, 200, 405]);
  });

  it("goes on after a chunked body, a 100 Continue and Java's offer of HTTP/2", async () => {
    const raw = server.raw();
    const upgrade = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AA'];
    const steps = [
      [`${signing('Transfer-Encoding: chunked')}${chunked(BODY.slice(0, 5))}${chunked(BODY.slice(5))}0\r\n\r\n`, 200],
      [signing(`Content-Length: ${BODY.length}`, 'Expect: 100-continue'), 100],
      [BODY, 200],
      [signing(`Content-Length: ${BODY.length}`, ...upgrade) + BODY, 200],
      [head('GET /v1/transit/keys/k', server.token(), ...upgrade), 200],
      [list, 200],
    ];
    for (const [index, [text]] of steps.entries()) {
      raw.socket.write(text);
      await expect.poll(raw.statuses).toEqual(steps.slice(0, index + 1).map(([, status]) => status));
    }
  });

  it('answers a chunked request, and closes, if another is sent right behind it', async () => {
    for (const next of [list, head('GET /v1/transit/keys/k', server.token())]) {
      const raw = server.raw();
      raw.socket.write(`${signing('Transfer-Encoding: chunked')}${chunked(BODY)}0\r\n\r\n${next}`);
      await raw.closed;
      expect(raw.statuses()).toEqual([200]);
    }
  });

  it('never takes an unread body for a request', async () => {
    const raw = server.raw();
    raw.socket.write(head('POST /v1/transit/sign/k', 'rsad_unknown', `Content-Length: ${list.length}`) + list);
    await raw.closed;
    expect(raw.statuses()).toEqual([403]);
  });
});

it.each([
  ['what is not HTTP', () => '\x16\x03\x01\x02\x00\x01', 400],
  ['two lengths', () => signing('Content-Length: 2', 'Transfer-Encoding: chunked'), 400],
  ['a bad chunk', () => `${signing('Transfer-Encoding: chunked')}zz\r\n`, 400],
  ['an endless head', () => `LIST /v1/transit/keys HTTP/1.1\r\nA: ${'a'.repeat(40_000)}`, 431],
  ['an endless body', () => signing('Transfer-Encoding: chunked') + chunked('a'.repeat(65_536)).repeat(33), 413],
  ['a body in tiny chunks', () => signing('Transfer-Encoding: chunked') + chunked(' ').repeat(9000), 413],
])("refuses %s in transit's shape", async (_what, text, status) => {
  const raw = server.raw();
  raw.socket.write(text());
  await raw.closed;
  expect(raw.statuses()).toEqual([status]);
  expect(JSON.parse(raw.text().split('\r\n\r\n')[1]).errors).toHaveLength(1);
});

it("leaves a stranger's body with its sender", async () => {
  const raw = server.raw();
  const length = 64 * 1024 * 1024;
  raw.socket.write(head('POST /v1/transit/sign/k', 'rsad_unknown', `Content-Length: ${length}`));
  const error = await new Promise((resolve) => raw.socket.write(Buffer.alloc(length), resolve));
  expect([Boolean(error), raw.statuses()]).toEqual([true, [403]]);
});

it("bounds what one caller's unfinished bodies hold", async () => {
  const connections = Array.from({ length: 18 }, () => server.raw());
  for (const { socket } of connections) socket.write(signing('Content-Length: 2000001') + ' '.repeat(2_000_000));
  await expect.poll(() => connections.flatMap((raw) => raw.statuses())).toContain(429);
  for (const { socket } of connections) socket.destroy();
  await expect
    .poll(async () => (await server.post('sign/k', { input: base64(Buffer.alloc(1_000_000)) })).status)
    .toBe(200);
});

it.each([
  ['keys/k', { 'x-vault-namespace': 'team' }, 400, 'namespaces'],
  ['keys/k', { 'x-vault-wrap-ttl': '60' }, 400, 'response wrapping'],
  ['/v1/transit-eu/keys/k', {}, 404, 'the mount "transit-eu"'],
  ['/', {}, 404, '/v1/transit/'],
  ['sign/k', {}, 405, 'takes POST'],
  [`keys/k?${'a'.repeat(2000)}`, {}, 414, 'URL'],
])('refuses a GET of %.30s with %j', async (path, headers, status, words) => {
  expect(await server.get(path, { headers })).toMatchObject({ status, errors: [expect.stringContaining(words)] });
});

it('answers what "vault status" asks, with no credential', async () => {
  const get = (route) => server.get(`/v1/sys/${route}`, { token: '' });
  expect(await get('seal-status')).toMatchObject({ status: 200, initialized: true, sealed: false });
  expect(await get('leader')).toMatchObject({ status: 200, ha_enabled: false });
});

describeWith('with TLS', [OPENSSL], () => {
  it('takes LIST and client certificates, and reloads its own', async () => {
    const [first, second] = [authority(), authority()];
    const own = first.issue('IP:127.0.0.1');
    const secure = await serveTransit({
      args: ['--tls-cert', own.certFile, '--tls-key', own.keyFile, '--tls-client-ca', first.file],
    });
    const admin = await secure.connect({ tls: { ca: first.ca } });
    await admin.importKey('k', known.pem);
    await admin.allowCertificate('web', 'web.example', { allow: ['sign:k'] });
    const statusWith = async ({ cert, key }, headers = {}) =>
      (await secure.post('sign/k', { input }, { token: '', headers, tls: { ca: first.ca, cert, key } })).status;
    const web = first.issue('DNS:web.example');
    expect(await statusWith(web)).toBe(200);
    expect(await statusWith(web, { origin: 'https://elsewhere.example' })).toBe(403);
    expect([await statusWith(second.issue('DNS:web.example')), await statusWith({})]).toEqual([403, 403]);

    const raw = rawConnection(connectTls({ host: '127.0.0.1', port: secure.port, ca: first.ca }));
    raw.socket.write(head('LIST /v1/transit/keys', secure.token()).repeat(2));
    await expect.poll(raw.statuses).toEqual([200, 200]);

    const renewed = second.issue('IP:127.0.0.1');
    copyFileSync(renewed.certFile, own.certFile);
    copyFileSync(renewed.keyFile, own.keyFile);
    const health = () => secure.get('/v1/sys/health', { tls: { ca: second.ca } }).catch((error) => error);
    await expect.poll(health).toMatchObject({ status: 200 });
  });
});

it('under --audit-required, withholds results and is not healthy while the stream fails', async () => {
  const path = join(tempDir(), 'audit.log');
  const audited = await serveTransit({ args: ['--audit-required', '--audit-log', path] });
  await (await audited.connect()).importKey('k', known.pem);
  const signs = async () => (await audited.post('sign/k', { batch_input: [{ input }] })).status;
  const health = async (query = '') => (await audited.get(`/v1/sys/health${query}`, { token: '' })).status;
  expect([await signs(), await health()]).toEqual([200, 200]);
  symlinkSync('/dev/full', `${path}-full`);
  renameSync(`${path}-full`, path);
  expect(await signs()).toBe(503);
  await expect.poll(health).toBe(503);
  expect(await health('?sealedcode=299')).toBe(299);
  rmSync(path);
  await expect.poll(health).toBe(200);
  expect(await signs()).toBe(200);
});

it('answers what is under way when it is told to stop', async () => {
  const log = tempFile('plugin.log', '');
  const stopping = await serveTransit({ args: ['--plugin', PLUGIN], env: { TEST_PLUGIN_LOG: log } });
  await (await stopping.connect()).importKey('k', known.pem, { method: 'moody' });
  const idle = stopping.raw();
  await once(idle.socket, 'connect');
  // This digest makes the method slow.
  const slow = { input: base64(Buffer.alloc(32, 4)), prehashed: true, signature_algorithm: 'pkcs1v15' };
  const answer = stopping.post('sign/k', slow);
  await expect.poll(() => readFileSync(log, 'utf8'), { interval: 10 }).toContain('mood 4');
  expect(await stopping.stop()).toBe(0);
  expect((await answer).status).toBe(200);
  await idle.closed;
});

describeWith('replicas', [POSTGRES], () => {
  let postgres;
  afterAll(() => postgres?.remove());

  it("see each other's versions and deletion_allowed at once", async () => {
    postgres = await startPostgres();
    const { env } = await postgres.store();
    const [a, b] = [await serveTransit({ env }), await serveTransit({ env })];
    await a.post('keys/k', { type: 'rsa-2048' });
    expect((await b.post('sign/k', { input })).status).toBe(200);
    const { headers } = await a.post('keys/k/rotate');
    const { ciphertext } = (await a.post('encrypt/k', { plaintext: input })).data;
    expect((await b.post('decrypt/k', { ciphertext })).data.plaintext).toBe(input);
    expect((await b.get('keys/k', { headers: { 'rsad-seen': headers['rsad-seen'] } })).data.latest_version).toBe(2);
    expect((await b.call('DELETE', 'keys/k')).status).toBe(400);
    await a.post('keys/k/config', { deletion_allowed: true });
    expect((await b.call('DELETE', 'keys/k')).status).toBe(204);
  });
});

it('gives up on a head or a body that does not arrive', async () => {
  await Promise.all(stalled.map(({ closed }) => closed));
  expect(stalled.map(({ statuses }) => statuses())).toEqual([[], [], [408], [408]]);
});

it('has logged no token, input or unexpected error', () => {
  const written = server.output() + readFileSync(join(server.dataDir, 'audit.log'), 'utf8');
  for (const text of [server.token(), BODY, 'unexpected error', 'Warning']) expect(written).not.toContain(text);
});
