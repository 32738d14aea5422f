// Which faults at start may pass (exit code 6), and which last (2).
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from '../support/files.js';
import { describeWith } from '../support/requires.js';
import { CLI, run } from '../support/server.js';
import { installedWith } from './installation.js';
import { CKR, SHIM, shimmedToken } from './shim.js';

async function failedStart({ args, env }, cli = CLI) {
  const dataDir = join(tempDir(), 'none');
  const flags = ['--data-dir', dataDir, '--listen', '127.0.0.1:0', '--http', '127.0.0.1:0', '--workers', '1'];
  const { status, stderr } = await run(process.execPath, [cli, 'serve', ...flags, ...args], { env });
  expect(existsSync(dataDir)).toBe(false);
  return [status, stderr];
}

describeWith('the start', SHIM, () => {
  it.each([
    ['is unplugged', (hsm) => hsm.set('unplugged'), 'no token has that label'],
    ['does not initialise', (hsm) => renameSync(hsm.tokens, `${hsm.tokens}.away`), 'does not initialise'],
    ['opens no session', (hsm) => hsm.set('no-sessions', CKR.GENERAL_ERROR), 'CKR_GENERAL_ERROR'],
  ])('exits with 6 if the HSM %s', async (_what, breakIt, words) => {
    const hsm = shimmedToken();
    breakIt(hsm);
    expect(await failedStart(hsm)).toEqual([6, expect.stringContaining(words)]);
  });

  it('exits with 2, and says what to run, if pkcs11js was installed with its script blocked', async () => {
    const { cli } = installedWith('pkcs11js', ['package.json', 'index.js']);
    expect(await failedStart(shimmedToken(), cli)).toEqual([
      2,
      expect.stringMatching(/install scripts are blocked.*npm rebuild pkcs11js/),
    ]);
  });
});
