import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { tempDir } from './files.js';
import { initToken } from './init-token.js';
import { onPath } from './requires.js';

export const MODULE = [
  '/usr/lib/softhsm/libsofthsm2.so',
  '/usr/lib64/pkcs11/libsofthsm2.so',
  '/opt/homebrew/lib/softhsm/libsofthsm2.so',
].find(existsSync);
export const PIN = 'pin-8264';

function hasPkcs11js() {
  try {
    return Boolean(createRequire(import.meta.url).resolve('pkcs11js'));
  } catch {
    return false;
  }
}

export const SOFTHSM = [
  { met: Boolean(MODULE), hint: 'install it with "apt-get install softhsm2"' },
  onPath('pkcs11-tool', 'opensc'),
  { met: hasPkcs11js(), hint: 'run "npm ci" with a C++ compiler installed, which builds pkcs11js' },
];

/** A new, empty token. `mechanisms` limits what it offers. */
export function softToken(mechanisms?: string) {
  const directory = tempDir();
  const [tokens, pinFile, conf] = ['tokens', 'pin', 'softhsm2.conf'].map((name) => join(directory, name));
  mkdirSync(tokens);
  writeFileSync(pinFile, `${PIN}\n`);
  writeFileSync(
    conf,
    `directories.tokendir = ${tokens}\nlog.level = ERROR\n${mechanisms ? `slots.mechanisms = ${mechanisms}\n` : ''}`,
  );
  const env = { SOFTHSM2_CONF: conf, PIN };
  const run = (command: string, args: string[]) =>
    execFileSync(command, args, { env: { ...process.env, ...env }, encoding: 'utf8', stdio: 'pipe' });
  initToken(MODULE, conf, 'test', PIN);
  const tool = (...args: string[]) =>
    run('pkcs11-tool', ['--module', MODULE, '--token-label', 'test', '--login', '--pin', 'env:PIN', ...args]);
  return {
    ...{ tokens, pinFile, env, tool },
    args: ['--pkcs11-module', MODULE, '--pkcs11-token', 'test', '--pkcs11-pin-file', pinFile],
    slots: () => run('pkcs11-tool', ['--module', MODULE, '--list-token-slots']),
    count: (kind = 'Private Key') => tool('--list-objects').split(`${kind} Object`).length - 1,
  };
}
