import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { expect, it } from 'vitest';
import { tempDir } from '../support/files.js';
import { rsad, serve } from '../support/server.js';

/** The gRPC status of a call by a client that is not rsad's. */
function listKeys(address, token) {
  const client = new Client(address, credentials.createInsecure());
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${token}`);
  const same = (bytes) => bytes;
  return new Promise((resolve) =>
    client.makeUnaryRequest('/rsad.v1.KeyService/ListKeys', same, same, Buffer.alloc(0), metadata, (error) =>
      resolve(error?.code ?? 0),
    ),
  ).finally(() => client.close());
}

it('serves on a Unix socket, keeps it from a second server, and takes it back after a crash', async () => {
  const path = join(tempDir(), 'run', 'rsad.sock');
  const listen = `unix:${path}`;
  const first = await serve({ listen });
  expect(first.address).toBe(listen);
  expect(JSON.parse(readFileSync(join(first.dataDir, 'server.json'), 'utf8')).address).toBe(listen);
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(await listKeys(listen, 'wrong')).toBe(16);

  const second = await rsad(['serve', '--data-dir', tempDir(), '--listen', listen]);
  expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining('another server is listening there') });
  expect(await listKeys(listen, first.token())).toBe(0);

  await first.stop('SIGKILL');
  const third = await serve({ dataDir: first.dataDir, listen: `unix://${path}`, args: ['--socket-access', 'group'] });
  expect(statSync(path).mode & 0o777).toBe(0o660);
  expect(await listKeys(listen, third.token())).toBe(0);
  expect(await third.stop()).toBe(0);
  expect(existsSync(path)).toBe(false);
});

it.each([
  ['notes.txt', 'a file that is not a socket is in the way'],
  ['x'.repeat(120), "a socket's path may have"],
])('refuses a path that cannot be a socket: %#', async (name, why) => {
  const path = join(tempDir(), name);
  writeFileSync(path, 'kept');
  const { status, stderr } = await rsad(['serve', '--data-dir', tempDir(), '--listen', `unix:${path}`]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(why)]);
  expect(readFileSync(path, 'utf8')).toBe('kept');
});
