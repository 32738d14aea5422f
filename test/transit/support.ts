import { createCipheriv, publicEncrypt, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { type ServeOptions, serve } from '../support/server.js';

/** For outside clients, which would otherwise follow the developer's proxy. */
export const NO_PROXY = { no_proxy: '*', NO_PROXY: '*' };

export const base64 = (data: string | Uint8Array) => Buffer.from(data).toString('base64');
export const bytesOf = (versioned: string) => Buffer.from(versioned.split(':')[2], 'base64');

/** A server with the transit API on. A path with no leading slash is under /v1/transit/. */
export async function serveTransit({ args = [], ...options }: ServeOptions = {}) {
  const server = await serve({ ...options, args: ['--transit', '127.0.0.1:0', ...args] });
  const port = Number(server.transit.split(':')[1]);

  async function call(
    method: string,
    path: string,
    body?: unknown,
    { token = server.token(), headers = {}, tls } = {},
  ) {
    const text = typeof body === 'object' ? JSON.stringify(body) : (body ?? '');
    const request = (tls ? https : http).request({
      ...{ host: '127.0.0.1', port, method, agent: false, ...tls },
      path: path.startsWith('/') ? path : `/v1/transit/${path}`,
      headers: { ...(token && { 'x-vault-token': token }), 'content-length': Buffer.byteLength(text), ...headers },
    });
    const [response] = await once(request.end(text), 'response');
    request.on('error', () => {});
    const answer = Buffer.concat(await response.toArray()).toString();
    const json = answer ? JSON.parse(answer) : {};
    return { ...json, status: response.statusCode, headers: response.headers, error: json.errors?.[0] };
  }

  return {
    ...server,
    port,
    url: `http://${server.transit}`,
    call,
    post: (path: string, body?: unknown, options?: object) => call('POST', path, body, options),
    get: (path: string, options?: object) => call('GET', path, undefined, options),
    raw: () => rawConnection(connect(port, '127.0.0.1').setNoDelay()),
    /** The audit stream's records of calls. */
    calls: () =>
      readFileSync(join(server.dataDir, 'audit.log'), 'utf8')
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line))
        .filter(({ audit }) => audit === 'call'),
  };
}

/** A socket, with all that it has received. */
export function rawConnection(socket) {
  let received = '';
  socket.on('data', (bytes) => (received += bytes)).on('error', () => {});
  return {
    socket,
    closed: new Promise((resolve) => socket.on('close', resolve)),
    text: () => received,
    statuses: () => [...received.matchAll(/^HTTP\/1\.1 (\d+)/gm)].map(([, status]) => Number(status)),
  };
}

/** A request's head. */
export function head(line: string, token: string, ...headers: string[]) {
  return [`${line} HTTP/1.1`, 'Host: rsad', `X-Vault-Token: ${token}`, ...headers, '', ''].join('\r\n');
}

/** A private key, wrapped as "vault transit import" does. */
export function wrap(privateKey, wrappingKey: string, oaepHash = 'sha256') {
  const aes = randomBytes(32);
  const cipher = createCipheriv('id-aes256-wrap-pad', aes, Buffer.from('a65959a6', 'hex'));
  const der = privateKey.export({ type: 'pkcs8', format: 'der' });
  return base64(
    Buffer.concat([publicEncrypt({ key: wrappingKey, oaepHash }, aes), cipher.update(der), cipher.final()]),
  );
}
