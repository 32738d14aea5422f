import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { tempFile } from '../support/files.js';
import { serve } from '../support/server.js';

it('the CLI reaches a server on loopback directly, whatever proxy is set', async () => {
  let connections = 0;
  const proxy = createServer((socket) => {
    connections++;
    socket.destroy();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void proxy.close());
  await once(proxy, 'listening');
  const { port } = proxy.address();
  const url = `http://127.0.0.1:${port}`;
  const env = {
    NODE_USE_ENV_PROXY: '1',
    no_proxy: '',
    NO_PROXY: '',
    http_proxy: url,
    https_proxy: url,
    grpc_proxy: url,
  };
  // Node 20 ignores NODE_USE_ENV_PROXY, so this sends the global agent to the proxy on any version.
  const preload = tempFile(
    'proxy.cjs',
    `require('http').globalAgent.createConnection = () => require('net').connect(${port}, '127.0.0.1');`,
  );

  const server = await serve();
  for (const NODE_OPTIONS of ['', `--require "${preload}"`])
    expect(await server.cli(['health'], { env: { ...env, NODE_OPTIONS } })).toMatchObject({ status: 0 });
  expect((await server.cli(['key', 'list'], { env })).status).toBe(0);
  expect(connections).toBe(0);
});
