// Small projects that install the packed tarballs with scripts blocked, and sign against a real server.
import { verify } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as clientModule from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { opensshWith, PASSPHRASE } from '../formats/support.js';
import { nodeKey, tempDir } from '../support/files.js';
import { ROOT } from '../support/requires.js';
import { launch, run, whenReady } from '../support/server.js';

/** TypeScript 5 is the last to resolve `commonjs` as Node 10 did. The project's own is 7. */
const TOOLS = ['jest@30.5.2', 'typescript@5.9.3'];
const work = tempDir();
const projectOf = (name) => join(work, name.replace('/', '+'));
const [small, full, tools] = ['rsad-client', 'rsad/client', 'tools'].map(projectOf);
const TSC = { 5: join(tools, 'node_modules/.bin/tsc'), 7: join(ROOT, 'node_modules/.bin/tsc') };
const key = nodeKey();
let env;

async function succeed(command, args, cwd, variables = env) {
  const { status, stdout, stderr } = await run(command, args, { cwd, env: variables });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return { stdout: stdout.trim(), stderr };
}

/** With the developer's whole environment, which may say how to reach the registry. */
const npm = (args, cwd) => succeed('npm', [...args, '--loglevel=error'], cwd, process.env);

async function install(project, packages) {
  write(project, { 'package.json': '{}' });
  await npm(['install', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', ...packages], project);
}

function write(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

beforeAll(async () => {
  const tarball = ({ stdout }) => join(work, stdout.split('\n').at(-1));
  const [client, whole] = await Promise.all([
    succeed(join(ROOT, 'node_modules/.bin/tsx'), ['scripts/pack-client.ts', work], ROOT),
    npm(['pack', '--ignore-scripts', '--pack-destination', work], ROOT),
  ]);
  await Promise.all([install(small, [tarball(client)]), install(full, [tarball(whole)]), install(tools, TOOLS)]);

  // The server is the installed one, so this also shows that it needs no install script.
  const dataDir = tempDir();
  const command = join(full, 'node_modules/.bin/rsad');
  const { address } = await whenReady(
    launch(command, ['serve', '--data-dir', dataDir, '--listen', '127.0.0.1:0', '--workers', '1']),
  );
  env = { RSAD_ADDRESS: address, RSAD_TOKEN_FILE: join(dataDir, 'admin.token') };
  write(work, { 'demo.pem': key.pem });
  await succeed(command, ['key', 'import', 'demo', 'demo.pem'], work);
});

const importing = (name) => `import { createHash } from 'node:crypto';
import { connect, NID_sha256, RsaError } from '${name}';`;
const requiring = (name) => `const { createHash } = require('node:crypto');
const { connect, NID_sha256, RsaError } = require('${name}');`;

/** Both JavaScript and strict TypeScript. */
const SIGN = `
async function sign() {
  const client = await connect();
  const error = await client.openKey('absent').catch((error) => error);
  if (!(error instanceof RsaError) || error.code !== 'RSAD_R_KEY_NOT_FOUND') throw new Error('not an RsaError');
  const digest = createHash('sha256').update('hello').digest();
  const signature = await client.RSA_sign(NID_sha256, digest, await client.openKey('demo'));
  await client.close();
  return signature.toString('hex');
}
`;
const PRINT = `${SIGN}sign().then(console.log);\n`;

const isSignature = (hex) => verify('sha256', Buffer.from('hello'), key.publicKey, Buffer.from(hex, 'hex'));

async function expectToSign(file, cwd) {
  const { stdout, stderr } = await succeed(process.execPath, [file], cwd);
  expect([isSignature(stdout), stderr]).toEqual([true, '']);
}

describe.each(['rsad-client', 'rsad/client'])('%s', (name) => {
  const folder = (title, files) => write(join(projectOf(name), title), files);
  const sameClass = `
const other = require('./other.cjs');
if (other.RsaError !== RsaError) throw new Error('there are two RsaError classes');`;
  const other = { 'other.cjs': `exports.RsaError = require('${name}').RsaError;` };

  it('signs from an ES module and from CommonJS, with one RsaError', async () => {
    const cwd = folder('node', {
      ...other,
      'main.mjs': `${importing(name)}\nimport { createRequire } from 'node:module';\nconst require = createRequire(import.meta.url);${sameClass}${PRINT}`,
      'main.cjs': requiring(name) + PRINT,
    });
    await expectToSign('main.mjs', cwd);
    await expectToSign('main.cjs', cwd);
  });

  it('exports the same names either way', async () => {
    const script = `import('${name}').then((module) => console.log(JSON.stringify([module, require('${name}')].map((item) => Object.keys(item).sort()))))`;
    const { stdout } = await succeed(
      process.execPath,
      ['--no-experimental-require-module', '-e', script],
      projectOf(name),
    );
    const names = Object.keys(clientModule).sort();
    expect(JSON.parse(stdout)).toEqual([names, names]);
  });

  it('signs under jest with no configuration', async () => {
    const cwd = folder('jest', {
      'package.json': '{}',
      'sign.test.js': `${requiring(name)}${SIGN}test('signs', async () => require('node:fs').writeFileSync('signature', await sign()));`,
    });
    await succeed(join(tools, 'node_modules/.bin/jest'), [], cwd);
    expect(isSignature(readFileSync(join(cwd, 'signature'), 'utf8'))).toBe(true);
  });

  it.each([
    [5, 'commonjs', ['ts']],
    [5, 'node16', ['cts', 'mts']],
    [5, 'nodenext', ['cts', 'mts']],
    [7, 'commonjs', ['ts']],
    [7, 'node16', ['cts', 'mts']],
    [7, 'nodenext', ['cts', 'mts']],
  ])('signs when built by TypeScript %i with module %s', async (version, module, extensions) => {
    // The last line fails to compile if the types have silently become `any`.
    const source = `${importing(name)}${PRINT}// @ts-expect-error\nconst wrong = () => connect({ address: 7412 });\n`;
    const cwd = folder(`tsc-${version}-${module}`, {
      // Every declaration that the package brings is checked. TypeScript 5 is slow at it, and so does it only once.
      'tsconfig.json': JSON.stringify({
        compilerOptions: {
          module,
          strict: true,
          types: ['node'],
          skipLibCheck: version === 5 && module !== 'commonjs',
        },
      }),
      ...Object.fromEntries(extensions.map((extension) => [`main.${extension}`, source])),
    });
    await succeed(TSC[version], [], cwd);
    for (const extension of extensions) await expectToSign(`main.${extension.replace('ts', 'js')}`, cwd);
  });

  it.each([
    ['esm', 'bundle.mjs'],
    ['cjs', 'bundle.cjs'],
  ])('signs from an esbuild bundle in %s format, away from node_modules', async (format, file) => {
    const noGlobal = `\nif ('require' in globalThis) throw new Error('a global was left behind');`;
    const cwd = folder(`esbuild-${format}`, { ...other, 'main.js': importing(name) + sameClass + noGlobal + PRINT });
    const flags = ['--bundle', '--platform=node', `--format=${format}`, `--outfile=${file}`, '--log-level=warning'];
    const { stderr } = await succeed(join(ROOT, 'node_modules/.bin/esbuild'), ['main.js', ...flags], cwd);
    expect(stderr).toBe('');
    const elsewhere = tempDir();
    renameSync(join(cwd, file), join(elsewhere, file));
    await expectToSign(file, elsewhere);
  });
});

describe('rsad/core', () => {
  it('shares RsaError with the client in Node, under jest and in a bundle', async () => {
    const check = `if (core.RsaError !== client.RsaError) throw new Error('there are two RsaError classes');
if (core.RSA_bits(core.readKey(${JSON.stringify(key.pem)})) !== 2048) throw new Error('the key was misread');`;
    const cwd = write(join(full, 'core'), {
      'package.json': '{}',
      'main.cjs': `const core = require('rsad/core');\nimport('rsad/client').then((client) => { ${check}\nconsole.log('shared'); });`,
      'main.mjs': `import * as core from 'rsad/core';\nimport * as client from 'rsad/client';\n${check}\nconsole.log('shared');`,
      // An encrypted OpenSSH key makes core load a dependency late.
      'core.test.js': `const [core, client] = [require('rsad/core'), require('rsad/client')];
test('shares', () => { ${check}\ncore.readKey(${JSON.stringify(opensshWith(PASSPHRASE))}, { passphrase: '${PASSPHRASE}' }); });`,
    });
    const flags = ['--bundle', '--platform=node', '--format=esm', '--outfile=bundle.mjs'];
    await succeed(join(ROOT, 'node_modules/.bin/esbuild'), ['main.mjs', ...flags], cwd);
    for (const file of ['main.cjs', 'bundle.mjs'])
      expect((await succeed(process.execPath, [file], cwd)).stdout).toBe('shared');
    expect((await succeed(join(tools, 'node_modules/.bin/jest'), [], cwd)).stderr).toMatch(/Tests: +1 passed/);
  });

  it('has types that agree with those of the client, across both kinds of module', async () => {
    const cwd = write(join(full, 'core-types'), {
      'tsconfig.json': JSON.stringify({
        compilerOptions: { module: 'node16', strict: true, noEmit: true, types: ['node'] },
      }),
      'make.cts': `import { RSA_new, RsaError } from 'rsad/core';\nexport const rsa = RSA_new();\nexport const error = new RsaError('RSA_R_BAD_SIGNATURE');`,
      'use.mts': `import type { RsaError } from 'rsad/client';\nimport { RSA_free } from 'rsad/core';\nimport { startServer } from 'rsad/server';
import { error, rsa } from './make.cjs';\nRSA_free(rsa);\nexport const same: RsaError = error;\nexport const server = startServer({ workers: 1 });`,
    });
    expect((await succeed(TSC[7], [], cwd)).stdout).toBe('');
  });
});

describe('an installed rsad-client', () => {
  const modules = join(small, 'node_modules');

  it('takes under 15 MB of disk, and has no native code', async () => {
    const kibibytes = Number.parseInt((await succeed('du', ['-sk', modules], work)).stdout, 10);
    expect(kibibytes * 1024).toBeLessThan(15_000_000);
    const files = readdirSync(modules, { recursive: true });
    expect(files.filter((file) => /\.(node|wasm|so|gyp)$/.test(file))).toEqual([]);
  });

  it('has no script, and depends on no package of the server', () => {
    const { scripts, dependencies } = JSON.parse(readFileSync(join(modules, 'rsad-client/package.json'), 'utf8'));
    expect(scripts).toBeUndefined();
    expect(Object.keys(dependencies)).toEqual(['@grpc/grpc-js', '@grpc/proto-loader', 'protobufjs']);
    expect(existsSync(join(modules, 'rsad-client/dist/server'))).toBe(false);
  });
});
