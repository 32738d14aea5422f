// An access token in a file that changes, and a Unix socket.
import { verify } from 'node:crypto';
import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { connect, NID_sha256 } from 'rsad/client';
import { ERR_clear_error, ERR_peek_error } from 'rsad/core';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { nodeKey, openssl, sha256, tempDir, tempFile } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { clientOf, rsad, serve } from '../support/server.js';

const key = nodeKey();
const socket = join(tempDir(), 'rsad.sock');
const address = `unix:${socket}`;
const isSignature = (signature) => verify('sha256', Buffer.from('hello'), key.publicKey, signature);
const refusal = (options) =>
  connect({ address, retryMs: 0, ...options }).catch(({ code, message }) => `${code}: ${message}`);
let server;
let admin;
let count = 0;

beforeAll(async () => {
  server = await serve({ listen: address });
  admin = await server.connect();
  await admin.importKey('demo', key.pem);
});
afterEach(() => vi.unstubAllEnvs());

async function principal() {
  const name = `service-${count++}`;
  const { token } = await admin.createToken(name, { allow: ['sign:demo'] });
  return { name, token };
}

describe('a token file', () => {
  it.each(['auto', 'stream', 'batch', 'unary'])(
    'changes under load on the %s transport, and no call fails',
    async (transport) => {
      const [first, second] = [await principal(), await principal()];
      const tokenFile = tempFile('token', `${first.token}\n`);
      // With no retries, so that only the new access token can save a call.
      const client = await clientOf({ address, tokenFile, transport, retryMs: 0 });
      const rsa = await client.openKey('demo');
      const sign = () => client.RSA_sign(NID_sha256, sha256('hello'), rsa);
      await sign();

      let left = 2000;
      const callers = Array.from({ length: 16 }, async () => {
        const signatures = [];
        while (left-- > 0) signatures.push(await sign());
        return signatures;
      });
      await sign();
      renameSync(tempFile('next', second.token), tokenFile);
      await admin.revokeToken(first.name);
      left = 100;
      expect((await Promise.all(callers)).flat().every(isSignature)).toBe(true);
      expect((await client.whoAmI()).name).toBe(second.name);
    },
  );

  it('is followed while the old access token is still good', async () => {
    const [first, second] = [await principal(), await principal()];
    const tokenFile = tempFile('token', first.token);
    const client = await clientOf({ address, tokenFile });
    writeFileSync(tokenFile, second.token);
    await expect.poll(async () => (await client.whoAmI()).name).toBe(second.name);
  });

  it('may be missing, empty or revoked for a while', async () => {
    const [first, second] = [await principal(), await principal()];
    const tokenFile = tempFile('token', first.token);
    const client = await clientOf({ address, tokenFile });
    const rsa = await client.openKey('demo');
    rmSync(tokenFile);
    expect((await client.whoAmI()).name).toBe(first.name);
    await admin.revokeToken(first.name);
    await expect(client.whoAmI()).rejects.toMatchObject({ code: 'RSAD_R_UNAUTHENTICATED' });
    writeFileSync(tokenFile, '');
    await expect(client.RSA_sign(NID_sha256, sha256('hello'), rsa)).rejects.toMatchObject({
      code: 'RSAD_R_UNAUTHENTICATED',
    });
    writeFileSync(tokenFile, Buffer.from(`\ufeff${second.token}\r\n`, 'utf16le'));
    expect((await client.whoAmI()).name).toBe(second.name);
  });

  it('is named by RSAD_TOKEN_FILE, unless there is another credential', async () => {
    const [first, second] = [await principal(), await principal()];
    const nameWith = async (options) => (await (await clientOf({ address, ...options })).whoAmI()).name;
    vi.stubEnv('RSAD_TOKEN', '');
    vi.stubEnv('RSAD_TOKEN_FILE', tempFile('token', first.token));
    expect([await nameWith({}), await nameWith({ token: second.token })]).toEqual([first.name, second.name]);
    vi.stubEnv('RSAD_TOKEN', second.token);
    expect(await nameWith({})).toBe(second.name);
  });

  it('is refused at the start with the cause, and with no secret', async () => {
    const token = server.token();
    const causes = await Promise.all(
      [
        token,
        tempDir(),
        tempFile('token', '\n'),
        tempFile('token', `Bearer ${token}`),
        tempFile('token', 'a'.repeat(32_769)),
        7,
      ].map((tokenFile) => refusal({ tokenFile })),
    );
    expect(causes).toEqual(
      [/no such file/, /a folder/, /empty/, /no spaces/, /more than 32768 bytes/, /a file's path/].map((cause) =>
        expect.stringMatching(cause),
      ),
    );
    expect(
      causes.filter((cause) => cause.includes(token) || !cause.startsWith('ERR_R_PASSED_INVALID_ARGUMENT')),
    ).toEqual([]);
    expect(await refusal({ token, tokenFile: tempFile('token', token) })).toMatch(/left out when tokenFile is given/);
  });
});

it.each([
  [{ tokenfile: 'token' }, /use "tokenFile"/],
  [{ tokenPath: 'token' }, /use "tokenFile"/],
  [{ socketPath: socket }, /use "address"/],
  [{ tls: { servername: 'rsad' } }, /use "serverName"/],
  [{ tokenFile: '' }, /a file's path/],
])("connect refuses a mistaken option, and leaves core's error queue alone (%#)", async (options, advice) => {
  ERR_clear_error();
  expect(await refusal(options)).toMatch(advice);
  expect(ERR_peek_error()).toBe(0);
});

describe('a Unix socket', () => {
  it.each([
    ['a whole path', address],
    ['a relative path', `unix:${relative('.', socket)}`],
    ["gRPC's spelling", `unix://${socket}`],
  ])('is reached by %s', async (_, given) => {
    const client = await server.connect({ address: given });
    expect(isSignature(await client.RSA_sign(NID_sha256, sha256('hello'), await client.openKey('demo')))).toBe(true);
  });

  it('is found by the command, from the data directory or from --address', async () => {
    const tokenFile = tempFile('token', (await principal()).token);
    const results = await Promise.all([
      server.cli(['sign', 'demo', '-'], { input: 'hello' }),
      server.cli(['sign', 'demo', '-', '--address', 'unix:rsad.sock'], { input: 'hello', cwd: join(socket, '..') }),
      rsad(['sign', 'demo', '-', '--address', address, '--token-file', tokenFile], {
        input: 'hello',
        env: { RSAD_DATA_DIR: tempDir() },
      }),
    ]);
    expect(results.map(({ bytes, stderr }) => [isSignature(bytes), stderr])).toEqual(Array(3).fill([true, '']));
  });

  it("does not get another server's admin access token", async () => {
    const { stderr } = await server.cli(['key', 'list', '--address', `${address}.other`]);
    expect(stderr).toMatch(/there is no access token/);
  });

  it('names the cause when it is absent, or its path is too long', async () => {
    expect(await refusal({ address: `${address}.absent` })).toMatch(
      /^RSAD_R_UNAVAILABLE: .*rsad\.sock\.absent.*ENOENT/,
    );
    expect(await refusal({ address: address + 'a'.repeat(107) })).toMatch(
      /^ERR_R_PASSED_INVALID_ARGUMENT: .*at most 10\d bytes/,
    );
    expect(await refusal({ address: socket })).toMatch(/HOST:PORT or unix:PATH/);
  });

  it('is reached again after its server is killed and restarted', async () => {
    await server.stop('SIGKILL');
    server = await serve({ dataDir: server.dataDir, listen: address });
    expect((await admin.getKey('demo')).name).toBe('demo');
  });
});

describeWith('a Unix socket with TLS', [OPENSSL], () => {
  it('is reached by the client and the command', async () => {
    const keyFile = tempFile('key', key.pem);
    const ca = openssl(['req', '-x509', '-key', keyFile, '-subj', '/CN=localhost']);
    const secured = await serve({
      listen: `${address}.tls`,
      args: ['--tls-cert', tempFile('cert', ca), '--tls-key', keyFile],
    });
    expect((await (await secured.connect({ tls: { ca } })).whoAmI()).name).toBe('admin');
    expect(await secured.cli(['key', 'list'])).toMatchObject({ status: 0 });
  });
});
