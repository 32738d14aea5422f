// The README's examples, run as they are written, and the docs against the product.

import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { flagOf, SETTINGS } from '../../server/config/settings.js';
import { tempDir } from '../support/files.js';
import { blocksOf } from '../support/pages.js';
import { describeWith, OPENSSL, program, ROOT } from '../support/requires.js';
import { launch, run, serve, whenReady } from '../support/server.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** Starts a server as the README says, and runs the README's commands and then `more`, all in one shell. */
async function followReadme(more: string[]) {
  // A stand-in for a clone after `npm ci`, which CI has just run for real.
  const cwd = tempDir();
  for (const name of ['package.json', 'README.md', 'bin', 'dist', 'examples', 'proto/rsad'])
    cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  const env = { XDG_DATA_HOME: tempDir() };
  const [start, ...commands] = blocksOf('README.md', 'sh');
  const programs = blocksOf('README.md', 'js');
  expect([start, commands.length, programs.length]).toEqual(['npm ci\nnpm start\n', 2, 2]);

  const script = JSON.parse(read('package.json')).scripts.start;
  const { address } = await whenReady(
    launch('sh', ['-c', `exec ${script}`], { cwd, env: { ...env, RSAD_LISTEN: '127.0.0.1:0' } }),
  );
  writeFileSync(join(cwd, 'sign.mjs'), programs[0]);
  writeFileSync(join(cwd, 'local.mjs'), programs[1]);
  const [first, second] = commands;
  const lines = [first, `export RSAD_ADDRESS=${address}`, second, 'node local.mjs', ...more];
  return run('sh', ['-ec', lines.join('\n')], { cwd, env });
}

describeWith('the README', [OPENSSL], () => {
  it("has examples that work, and leave the shell fit for the next page's", async () => {
    const [versions] = blocksOf('docs/keys.md', 'sh');
    const { status, stdout, stderr } = await followReadme(['rsad key create payments', versions]);
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/Verified OK\ntrue\ntrue\n.*payments/s);
  });

  it('has examples that print no warning', async () => {
    const { status, stdout, stderr } = await followReadme([]);
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/Verified OK\ntrue\ntrue\n$/);
  });
});

// Debian's packages are for its own Python, which need not be the first on the PATH.
const PYTHON = program('/usr/bin/python3', ['-c', 'import grpc, grpc_tools'], 'python3-grpcio python3-grpc-tools');

describeWith('the gRPC page', [OPENSSL, PYTHON], () => {
  it('has an example that works after the README, and leaves the shell fit for more', async () => {
    const { status, stdout, stderr } = await followReadme([
      ...blocksOf('docs/grpc.md', 'sh').map((block) => block.replaceAll('python3 ', '/usr/bin/python3 ')),
      'rsad key create only-an-admin-may',
      'rsad key public py-demo --out py-demo.pem',
      'openssl dgst -sha256 -verify py-demo.pem -signature readme.sig README.md',
    ]);
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/only-an-admin-may.*Verified OK\n$/s);
  });
});

it('the listing in plugins.md is its file', () => {
  expect(blocksOf('docs/plugins.md', 'js')[0]).toBe(read('examples/expiring.js'));
});

it.each(['docs/concepts.md', 'docs/development.md'])('every source path in %s exists', (page) => {
  const paths = read(page).match(/(?<![\w/])(?:core|client|server|proto|scripts|test)\/[\w/.-]*[\w/]/g);
  expect(paths.length).toBeGreaterThan(4);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

it("the operator's guide lists every setting and metric", async () => {
  const guide = read('docs/operations.md');
  const metrics = [...(await (await serve()).metrics()).matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
  expect(metrics.length).toBeGreaterThan(15);
  expect([...Object.keys(SETTINGS).map(flagOf), ...metrics].filter((name) => !guide.includes(`\`${name}\``))).toEqual(
    [],
  );
});

it('every link between pages leads somewhere', () => {
  const pages = [...read('README.md').matchAll(/\]\(([\w/-]+\.md)/g)].map(([, page]) => page);
  const links = ['README.md', ...pages].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) => join(ROOT, page, '..', link)),
  );
  expect(links.length).toBeGreaterThan(30);
  expect(links.filter((path) => !existsSync(path))).toEqual([]);
});
