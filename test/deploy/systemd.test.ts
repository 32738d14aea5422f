import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from '../support/files.js';
import { describeWith, onPath, ROOT } from '../support/requires.js';
import { rsad, run } from '../support/server.js';
import { drainSeconds, matches, read, variablesIn } from './support.js';

const PATH = 'deploy/systemd/rsad.service';
const env = variablesIn(read(PATH));
const directive = (name: string) => matches(read(PATH), new RegExp(`^${name}=(.*)`, 'gm'));

it('the unit does not restart a server that cannot start', async () => {
  const missing = { RSAD_DATA_DIR: tempDir(), RSAD_TLS_CERT: join(tempDir(), 'missing.crt') };
  const { status, stderr } = await rsad(['serve'], { env: { ...env, ...missing } });
  expect(stderr).toContain('certificate');
  expect(directive('RestartPreventExitStatus')).toEqual([String(status)]);
});

it('the unit lets the server compile, write its store and drain', () => {
  expect(directive('MemoryDenyWriteExecute')).toEqual([]);
  expect(env.RSAD_DATA_DIR).toBe(`/var/lib/${directive('StateDirectory')}`);
  expect(Number.parseInt(directive('TimeoutStopSec')[0], 10)).toBeGreaterThan(drainSeconds(env));
});

describeWith('systemd-analyze', [onPath('systemd-analyze', 'systemd')], () => {
  it('finds nothing wrong with the unit', async () => {
    const { status, stderr } = await run('systemd-analyze', ['verify', join(ROOT, PATH)]);
    // A misspelt directive is only a warning. Warnings about the machine's own units are not ours.
    expect(stderr).not.toContain('rsad');
    expect(status).toBe(0);
  });
});
