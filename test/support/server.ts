// Real server processes, and the real command, from the built package.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ConnectOptions, connect, type RsadClient } from 'rsad/client';
import { afterAll } from 'vitest';
import { tempDir } from './files.js';
import { ROOT } from './requires.js';

export const CLI = join(ROOT, 'dist/cli/main.js');

/** Without the developer's own rsad settings, or extra authorities, which slow every start. */
export const ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(RSAD_|NODE_EXTRA_CA)/.test(name)),
);

const children = new Set<ChildProcess>();
const clients: RsadClient[] = [];
afterAll(async () => {
  for (const client of clients.splice(0)) await client.close();
  await Promise.all([...children].map((child) => child.kill('SIGKILL') && once(child, 'exit')));
});

export function launch(command: string, args: string[], options: { env?: object; cwd?: string } = {}) {
  const child = spawn(command, args, { cwd: options.cwd, env: { ...ENV, ...options.env } });
  children.add(child);
  child.on('exit', () => children.delete(child));
  child.stdin.on('error', () => {});
  return child;
}

export interface RunOptions {
  input?: string | Uint8Array;
  env?: object;
  cwd?: string;
}

export async function run(command: string, args: string[], options: RunOptions = {}) {
  const child = launch(command, args, options);
  child.stdin.end(options.input);
  const [stdout, stderr, [status]] = await Promise.all([
    child.stdout.toArray(),
    child.stderr.toArray(),
    once(child, 'close'),
  ]);
  const bytes = Buffer.concat(stdout);
  return { status, bytes, stdout: bytes.toString(), stderr: Buffer.concat(stderr).toString() };
}

export function rsad(args: string[], options?: RunOptions) {
  return run(process.execPath, [CLI, ...args], options);
}

export async function clientOf(options: ConnectOptions) {
  const client = await connect(options);
  clients.push(client);
  return client;
}

/** Waits for a server process's ready line. */
export async function whenReady(child: ChildProcess) {
  let output = '';
  const exited = once(child, 'exit');
  const ready = await new Promise<{ address: string; http: string; transit?: string; dataDir: string }>(
    (resolve, reject) => {
      const collect = (chunk: Buffer) => {
        output += chunk;
        const line = /^\{.*"msg":"ready"\}$/m.exec(output.slice(0, 20_000));
        if (line) resolve(JSON.parse(line[0]));
      };
      child.stdout?.on('data', collect);
      child.stderr?.on('data', collect);
      child.on('close', () => reject(new Error(`The server did not start: ${output}`)));
    },
  );
  return { ...ready, exited, output: () => output };
}

export interface ServeOptions {
  dataDir?: string;
  args?: string[];
  env?: object;
  listen?: string;
  /** A command that runs the server, such as prlimit with its arguments. */
  through?: string[];
}

export async function serve({
  dataDir = tempDir(),
  args = [],
  env,
  listen = '127.0.0.1:0',
  through = [],
}: ServeOptions = {}) {
  const flags = ['--data-dir', dataDir, '--listen', listen, '--http', '127.0.0.1:0', '--workers', '2', ...args];
  const [command, ...rest] = [...through, process.execPath, CLI, 'serve', ...flags];
  const child = launch(command, rest, { env });
  const { address, http, transit, exited, output } = await whenReady(child);
  const token = () => readFileSync(env?.RSAD_ADMIN_TOKEN_FILE ?? join(dataDir, 'admin.token'), 'utf8').trim();
  const metrics = async () => (await fetch(`http://${http}/metrics`)).text();
  return {
    ...{ address, http, transit, dataDir, child, output, token, metrics },
    connect: (options: ConnectOptions = {}) => clientOf({ address, ...options, token: options.token ?? token() }),
    cli: (words: string[], options: RunOptions = {}) =>
      rsad(words, { ...options, env: { RSAD_DATA_DIR: dataDir, ...options.env } }),
    /** The sum of the series whose name and labels contain all these texts. */
    async metric(name: string, ...labels: string[]) {
      const lines = (await metrics())
        .split('\n')
        .filter((line) => line.match(/^\w+/)?.[0] === name && labels.every((label) => line.includes(label)));
      return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
    /** Resolves with the exit code. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}

export type TestServer = Awaited<ReturnType<typeof serve>>;
