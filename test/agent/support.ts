// A real server and a real agent, and the recipes of docs/agent.md.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { tempDir, tempFile } from '../support/files.js';
import { freePort } from '../support/ports.js';
import { type Need, onPath, program, ROOT } from '../support/requires.js';
import { CLI, launch, run, serve, whenReady } from '../support/server.js';

export const MODULE = join(ROOT, 'native/build/rsad-pkcs11.so');
export const BUILT: Need = {
  met: existsSync(MODULE),
  hint: 'run "node native/build.js pkcs11" on Linux with a C compiler installed ("apt-get install gcc")',
};
export const LIBP11 = program('openssl', ['engine', 'pkcs11'], 'libengine-pkcs11-openssl');
export const P11_KIT = '/usr/include/p11-kit-1';
/** What it takes to compile a caller against p11-kit's header. */
export const COMPILER: Need[] = [
  onPath('cc', 'gcc'),
  { met: existsSync(P11_KIT), hint: 'install it with "apt-get install libp11-kit-dev"' },
];
export const SOURCE = join(ROOT, 'native/pkcs11');
export const PRINCIPAL = 'host-1';

export async function startAgent(args: string[], { directory = join(tempDir(), 'sockets'), env = {} } = {}) {
  // An empty data directory, so that it never finds the developer's own server.
  const child = launch(process.execPath, [CLI, 'agent', '--socket-dir', directory, ...args], {
    env: { RSAD_DATA_DIR: tempDir(), ...env },
  });
  const { exited, output } = await whenReady(child);
  const [ssh, pkcs11] = [join(directory, 'ssh.sock'), join(directory, 'pkcs11.sock')];
  return {
    child,
    directory,
    ssh,
    pkcs11,
    output,
    env: { SSH_AUTH_SOCK: ssh, RSAD_AGENT_SOCKET: pkcs11, PKCS11_MODULE_PATH: MODULE },
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
}

/** A server and an agent with a principal of its own. Either can be stopped, and started again in the same place. */
export async function setUp({
  keys = ['*'],
  allow = ['sign:*'],
  serverArgs = ['--strict'],
  agentArgs = [] as string[],
  directory = join(tempDir(), 'sockets'),
} = {}) {
  const serverOptions = { dataDir: tempDir(), listen: `127.0.0.1:${await freePort()}`, args: serverArgs };
  const server = await serve(serverOptions);
  const admin = await server.connect();
  const { token } = await admin.createToken(PRINCIPAL, { allow });
  const tokenFile = tempFile('agent.token', token);
  const args = ['--address', server.address, '--token-file', tokenFile, ...agentArgs, '--key', ...keys];
  const site = {
    server,
    admin,
    token,
    tokenFile,
    agent: await startAgent(args, { directory }),
    async startServer() {
      site.server = await serve(serverOptions);
    },
    async startAgent() {
      site.agent = await startAgent(args, { directory });
    },
    /** The audit stream's records of the agent's principal and this key. */
    uses: (key: string) => usesOf(server.dataDir, key),
  };
  return site;
}
export type Site = Awaited<ReturnType<typeof setUp>>;

export function usesOf(dataDir: string, key: string) {
  const lines = readFileSync(join(dataDir, 'audit.log'), 'utf8').split('\n').slice(0, -1);
  return lines
    .map((line) => JSON.parse(line))
    .filter((record) => record.principal === PRINCIPAL && record.key === key && /Sign|Decrypt/.test(record.action));
}

export async function expectAudited(site: Site, key: string, action: string, version = 1) {
  await expect.poll(() => site.uses(key)).toContainEqual(expect.objectContaining({ action, version, outcome: 'ok' }));
}

/** The code blocks under a heading of docs/agent.md. */
export function recipe(heading: string) {
  const sections = readFileSync(join(ROOT, 'docs/agent.md'), 'utf8').split(/^#{2,3} /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`)) ?? expect.fail(`no "${heading}"`);
  return [...section.matchAll(/```\w+\n(.*?)```/gs)].map(([, code]) => code);
}

/** Fails if the text to replace has gone, so that a changed recipe never reaches a real host or path. */
export function replaced(code: string, replacements: Record<string, string>) {
  let result = code;
  for (const [text, replacement] of Object.entries(replacements)) {
    if (!result.includes(text)) throw new Error(`The recipe no longer has "${text}".`);
    result = result.replaceAll(text, replacement);
  }
  return result;
}

/** A shell in a folder that is also its home, with `rsad` as the admin's command. It throws if a command fails. */
export function shellFor(dataDir: string, variables: object = {}) {
  const [folder, bin] = [tempDir(), tempDir()];
  writeFileSync(join(bin, 'rsad'), `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, { mode: 0o755 });
  const env = { HOME: folder, PATH: `${bin}:${process.env.PATH}`, RSAD_DATA_DIR: dataDir, ...variables };
  async function sh(script: string) {
    const { status, stdout, stderr } = await run('bash', ['-ec', script], { cwd: folder, env });
    if (status !== 0) throw new Error(`${script}\nexited with ${status}:\n${stdout}${stderr}`);
    return stdout + stderr;
  }
  return { sh, env, folder, path: (name: string) => join(folder, name) };
}

/** Runs the C compiler, and returns the path of what it made. */
export function compile(name: string, args: string[]) {
  const path = join(tempDir(), name);
  execFileSync('cc', ['-g', '-Wall', '-Wextra', '-Werror', '-pthread', ...args, '-o', path], { stdio: 'pipe' });
  return path;
}

/** The module, built with these flags. */
export function compileModule(flags: string[]) {
  const sources = readdirSync(SOURCE).filter((name) => name.endsWith('.c'));
  const shared = ['-shared', '-fPIC', '-fvisibility=hidden', '-Wl,-Bsymbolic'];
  return compile('module.so', [...flags, ...shared, ...sources.map((name) => join(SOURCE, name))]);
}
