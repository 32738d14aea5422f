// The agent's flags, sockets and signals. None of this needs a server.
import { once } from 'node:events';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from '../support/files.js';
import { rsad } from '../support/server.js';
import { exchange, str } from './frames.js';
import { startAgent } from './support.js';

const KEY = ['--key', 'web'];
const GROUP = process.getuid() === 0 ? 4242 : process.getgid();
const modes = (...paths: string[]) => paths.map((path) => (statSync(path).mode & 0o7777).toString(8));
const agent = (...args: string[]) => rsad(['agent', ...args], { env: { RSAD_DATA_DIR: tempDir() } });
const refusal = (text: string) => ({ status: 2, stderr: expect.stringContaining(text) });
const answers = async (path: string) => (await exchange(path, str())).length === 1;

function directoryWith(mode: number, ...files: string[]) {
  const directory = join(tempDir(), 'sockets');
  mkdirSync(directory);
  for (const file of files) writeFileSync(join(directory, file), 'kept');
  chmodSync(directory, mode);
  return directory;
}

it('names the flag that is missing or wrong', async () => {
  const directory = ['--socket-dir', join(tempDir(), 'sockets')];
  const cases: [string[], string][] = [
    [KEY, 'give --socket-dir'],
    [directory, 'give --key'],
    [[...directory, '--key', 'a/b'], "a key's name"],
    [[...directory, ...KEY, '--group', 'no-such-group'], 'there is no group'],
    [[...directory, ...KEY, '--address', 'no port', '--token-file', join(directoryWith(0o700, 't'), 't')], 'HOST:PORT'],
    [['--socket-dir', join(tempDir(), 'x'.repeat(100)), ...KEY], '107 bytes'],
  ];
  for (const [args, text] of cases) expect(await agent(...args)).toMatchObject(refusal(text));
});

it('gives its sockets to its user alone, or to a group too', async () => {
  const own = await startAgent(KEY, { directory: directoryWith(0o777) });
  expect(modes(own.directory, own.ssh, own.pkcs11)).toEqual(['700', '600', '600']);
  const shared = await startAgent([...KEY, '--group', String(GROUP)]);
  const paths = [shared.directory, shared.ssh, shared.pkcs11];
  expect(modes(...paths)).toEqual(['750', '660', '660']);
  expect(paths.map((path) => statSync(path).gid)).toEqual([GROUP, GROUP, GROUP]);
  await expect.poll(shared.output).toContain(`may not enter ${join(shared.directory, '..')}`);
});

it('leaves alone a directory with other uses, and refuses one that is not safe', async () => {
  const { directory, ssh } = await startAgent(KEY, { directory: directoryWith(0o755, 'notes') });
  expect(modes(directory, ssh)).toEqual(['755', '600']);
  for (const unsafe of [directoryWith(0o1777), directoryWith(0o775, 'notes')])
    expect(await agent('--socket-dir', unsafe, ...KEY)).toMatchObject(refusal('another user could replace'));
  const closed = directoryWith(0o700, 'notes');
  expect(await agent('--socket-dir', closed, ...KEY, '--group', String(GROUP))).toMatchObject(refusal('cannot enter'));

  const blocked = directoryWith(0o700, 'ssh.sock');
  expect(await agent('--socket-dir', blocked, ...KEY)).toMatchObject(refusal('not a socket'));
  expect([readdirSync(blocked), readFileSync(join(blocked, 'ssh.sock'), 'utf8')]).toEqual([['ssh.sock'], 'kept']);
});

it("replaces stale sockets, but never takes or removes a live agent's", async () => {
  const first = await startAgent([...KEY, '--group', String(GROUP)]);
  const { directory, ssh, pkcs11 } = first;
  expect(await agent('--socket-dir', directory, ...KEY)).toMatchObject(refusal('is listening there'));
  expect([await answers(ssh), await answers(pkcs11), modes(directory)]).toEqual([true, true, ['750']]);

  await first.stop('SIGKILL');
  const second = await startAgent(KEY, { directory });
  expect(await answers(ssh)).toBe(true);
  rmSync(directory, { recursive: true });
  const third = await startAgent(KEY, { directory });
  await second.stop();
  expect([await answers(ssh), await answers(pkcs11)]).toEqual([true, true]);
  expect([await third.stop('SIGINT'), readdirSync(directory)]).toEqual([0, []]);
});

it('outlives SIGHUP and its log reader, and removes its sockets at SIGTERM', async () => {
  const { child, ssh, directory, stop } = await startAgent(KEY);
  child.stderr.destroy();
  await once(child.stdout.destroy(), 'close');
  for (const signal of ['SIGHUP', 'SIGUSR1', 'SIGUSR2', 'SIGPIPE'] as const) {
    child.kill(signal);
    // This request is refused, and so writes to the log.
    expect(await answers(ssh)).toBe(true);
  }
  expect([await stop(), readdirSync(directory)]).toEqual([0, []]);
});
