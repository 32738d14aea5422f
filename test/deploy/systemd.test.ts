import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir, tempFile } from '../support/files.js';
import { describeWith, onPath, ROOT } from '../support/requires.js';
import { CLI, launch, rsad, run } from '../support/server.js';
import { drainSeconds, matches, read, variablesIn } from './support.js';

const PATH = 'deploy/systemd/rsad.service';
const env = variablesIn(read(PATH));
const AGENT = 'deploy/systemd/rsad-agent.service';
const directive = (name: string, path = PATH) => matches(read(path), new RegExp(`^${name}=(.*)`, 'gm'));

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

/** The agent's unit's command, with its paths in a temporary folder, this user's group, and a server that is away. */
function agentOfUnit(token: string) {
  const directory = join(tempDir(), 'run');
  const inFolder = (line: string) => line.replaceAll(`/run/${directive('RuntimeDirectory', AGENT)}`, directory);
  const args = inFolder(directive('ExecStart', AGENT)[0])
    .replace('/usr/bin/env rsad ', '')
    .replace(`--group ${directive('Group', AGENT)}`, `--group ${process.getgid()}`)
    .replace('/etc/rsad-agent/token', token)
    .replace('$KEYS', 'web ssh-*')
    .split(' ');
  const variables = { RSAD_DATA_DIR: tempDir(), RSAD_ADDRESS: `unix:${tempDir()}/away.sock` };
  return {
    args,
    directory,
    options: { env: variables },
    waitForSockets: inFolder(directive('ExecStartPost', AGENT)[0]),
  };
}

it("the agent's unit starts without a server, and waits for the sockets, where the module looks for them", async () => {
  const { args, directory, options, waitForSockets } = agentOfUnit(tempFile('token', 'any'));
  const agent = launch(process.execPath, [CLI, ...args], options);
  expect((await run('sh', ['-c', waitForSockets], { env: { MAINPID: agent.pid } })).status).toBe(0);
  expect(readdirSync(directory).sort()).toEqual(['pkcs11.sock', 'ssh.sock']);
  await expect
    .poll(() => `0${(statSync(directory).mode & 0o777).toString(8)}`)
    .toBe(directive('RuntimeDirectoryMode', AGENT)[0]);
  expect(read('native/pkcs11/agent.c')).toContain(`"/run/${directive('RuntimeDirectory', AGENT)}/pkcs11.sock"`);
});

it("the agent's unit does not restart one that has no access token", async () => {
  for (const token of [join(tempDir(), 'missing'), tempFile('empty', '')]) {
    const { args, options } = agentOfUnit(token);
    expect(directive('RestartPreventExitStatus', AGENT)[0].split(' ')).toContain(
      String((await rsad(args, options)).status),
    );
  }
});

it("the agent's unit is as confined as the server's", () => {
  const confinement = (path: string) => read(path).slice(read(path).indexOf('# MemoryDenyWriteExecute'));
  expect(confinement(AGENT)).toContain('ProtectSystem=strict');
  expect(confinement(AGENT)).toBe(confinement(PATH));
});

describeWith('systemd-analyze', [onPath('systemd-analyze', 'systemd')], () => {
  it.each([PATH, AGENT])('finds nothing wrong with %s', async (path) => {
    const { status, stderr } = await run('systemd-analyze', ['verify', join(ROOT, path)]);
    // A misspelt directive is only a warning. Warnings about the machine's own units are not ours.
    expect(stderr).not.toContain('rsad');
    expect(status).toBe(0);
  });
});
