// The example in docs/proxies.md, with a short timeout and one replica that is down. The HSM makes generation as slow
// as each test needs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as c from 'rsad/client';
import { beforeAll, expect, it, vi } from 'vitest';
import { SHIM, shimmedToken } from '../hsm/shim.js';
import { authority } from '../support/certificates.js';
import { codeOf, nodeKey, sha256, tempDir, tempFile } from '../support/files.js';
import { times } from '../support/keys.js';
import { freePort } from '../support/ports.js';
import { describeWith, OPENSSL, onPath, ROOT } from '../support/requires.js';
import { clientOf, launch, serve } from '../support/server.js';

const EXAMPLE = /```nginx\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/proxies.md'), 'utf8'))[1];
const IN_HSM = { engine: 'pkcs11' };
const digest = sha256('m');

/** One process in the foreground, which writes nothing outside its own folder. */
function startNginx(replacements: Record<string, string>) {
  let example = EXAMPLE;
  for (const [text, replacement] of Object.entries(replacements)) {
    if (!example.includes(text)) throw new Error(`The example no longer has "${text}".`);
    example = example.replaceAll(text, replacement);
  }
  if (/\bserver (?!127\.0\.0\.1:|\{)/.test(example)) throw new Error('The example names another server.');
  const folder = tempDir();
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${folder};`);
  const conf = `daemon off; master_process off; pid ${folder}/pid; error_log stderr; events {}
    http { access_log off; ${paths.join(' ')}\n${example} }`;
  let log = '';
  launch('nginx', ['-p', folder, '-c', tempFile('nginx.conf', conf)]).stderr.on('data', (chunk) => {
    log += chunk;
  });
  return { timeouts: () => log.match(/upstream timed out.*KeyService/g)?.length ?? 0 };
}

describeWith('behind nginx', [...SHIM, OPENSSL, onPath('nginx', 'nginx')], () => {
  let hsm, server, nginx, client, connect;
  beforeAll(async () => {
    const root = authority();
    const [inner, outer] = [root.issue('DNS:rsad.internal'), root.issue('IP:127.0.0.1')];
    hsm = shimmedToken();
    server = await serve({ ...hsm, args: [...hsm.args, '--tls-cert', inner.certFile, '--tls-key', inner.keyFile] });
    const address = `127.0.0.1:${await freePort()}`;
    nginx = startNginx({
      'rsad-1.internal:7412': server.address,
      'rsad-2.internal:7412': `127.0.0.1:${await freePort()}`,
      'listen 443': `listen ${address}`,
      '/etc/nginx/tls/cert.pem': outer.certFile,
      '/etc/nginx/tls/key.pem': outer.keyFile,
      '/etc/nginx/tls/rsad-ca.pem': root.file,
      'grpc_pass grpcs://rsad_keys;': 'grpc_pass grpcs://rsad_keys; grpc_read_timeout 500ms;',
    });
    connect = (options = {}) => clientOf({ address, token: server.token(), tls: { ca: root.ca }, ...options });
    client = await vi.waitFor(() => connect(), { timeout: 30_000 });
  });

  it.each(['unary', 'batch', 'stream'])('signs, and passes errors on, over the %s transport', async (transport) => {
    const caller = await connect({ transport });
    const rsa = await caller.importKey(transport, nodeKey().pem);
    const signatures = await times(20, () => caller.RSA_sign(c.NID_sha256, digest, rsa));
    expect(await caller.RSA_verify(c.NID_sha256, digest, signatures[19], rsa)).toBe(true);
    expect(await codeOf(caller.RSA_sign(c.NID_sha256, Buffer.alloc(3), rsa))).toBe('RSA_R_INVALID_DIGEST_LENGTH');
    expect(await codeOf(caller.getKey('none'))).toBe('RSAD_R_KEY_NOT_FOUND');
  });

  it.each([
    ['createKey', 1, () => client.createKey('slow', IN_HSM)],
    ['rotateKey', 2, () => client.rotateKey('slow')],
  ])('%s outlasts the timeout, and generates once', async (_name, version, call) => {
    const [generations, timeouts] = [hsm.calls('C_GenerateKeyPair'), nginx.timeouts()];
    hsm.set('slow-generation');
    const outcome = codeOf(call());
    await expect.poll(nginx.timeouts).toBeGreaterThan(timeouts + 1);
    hsm.clear('slow-generation');
    expect(await outcome).toBe('ok');
    expect(await client.getKey('slow')).toMatchObject({ version });
    expect([hsm.calls('C_GenerateKeyPair'), hsm.count()]).toEqual([generations + 1, version]);
  });

  it('importKey outlasts it too', async () => {
    const [generations, timeouts] = [hsm.calls('C_GenerateKeyPair'), nginx.timeouts()];
    // Wrapping a key starts with a generation.
    for (const behaviour of ['unwrap-only', 'slow-generation']) hsm.set(behaviour);
    const outcome = codeOf(client.importKey('wrapped', nodeKey().pem, IN_HSM));
    await expect.poll(nginx.timeouts).toBeGreaterThan(timeouts + 1);
    await expect.poll(() => hsm.calls('C_GenerateKeyPair')).toBeGreaterThan(generations);
    hsm.clear('slow-generation');
    expect([await outcome, hsm.calls('C_GenerateKeyPair')]).toEqual(['ok', generations + 1]);
  });

  it('gives no work to a request that differs, and removes the key that nobody came back for', async () => {
    const [impatient, objects] = [await connect({ retryMs: 0 }), hsm.count()];
    const generations = hsm.calls('C_GenerateKeyPair');
    hsm.set('slow-generation');
    expect(await codeOf(impatient.createKey('left', { ...IN_HSM, requestId: 'a' }))).toBe('RSAD_R_UNAVAILABLE');
    await expect.poll(() => hsm.calls('C_GenerateKeyPair')).toBe(generations + 1);
    hsm.clear('slow-generation');
    await expect.poll(hsm.count).toBe(objects + 1);
    expect(await codeOf(client.getKey('left'))).toBe('RSAD_R_KEY_NOT_FOUND');

    await client.createKey('left', { requestId: 'a' });
    expect((await client.getKey('left')).method).not.toBe('pkcs11');
    await expect.poll(hsm.count, { interval: 500 }).toBe(objects);
  });
});
