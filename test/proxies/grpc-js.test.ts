// The limit on calls that need no credential rests on two private fields of grpc-js.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { installedWith } from '../hsm/installation.js';
import { tempDir } from '../support/files.js';
import { run } from '../support/server.js';

it.each([
  ['server-interceptors.js', 'maxReceiveMessageSize'],
  ['stream-decoder.js', 'maxReadMessageLength'],
])('the server does not start with a grpc-js whose %s has renamed %s', async (file, field) => {
  const { cli, folder } = installedWith('@grpc/grpc-js', ['package.json', 'build']);
  const path = join(folder, 'build/src', file);
  writeFileSync(path, readFileSync(path, 'utf8').replaceAll(field, 'renamed'));
  const dataDir = join(tempDir(), 'none');
  const flags = ['--data-dir', dataDir, '--listen', '127.0.0.1:0', '--http', '127.0.0.1:0', '--workers', '1'];
  const { status, stderr } = await run(process.execPath, [cli, 'serve', ...flags]);
  expect([status, existsSync(join(dataDir, 'rsad.db'))]).toEqual([2, false]);
  expect(stderr).toContain('The installed @grpc/grpc-js');
});
