// What a user sees of the package in an editor and in a stack trace.
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as clientModule from 'rsad/client';
import * as core from 'rsad/core';
import * as serverModule from 'rsad/server';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { CallerStacks } from '../../client/api/caller-stacks.js';
import { fromFailure } from '../../client/transport/errors.js';
import { ERROR_MEANINGS } from '../../scripts/generate/error-meanings.js';
import { ENTRY_POINTS, publicApi, withoutComments } from '../../scripts/generate/public-api.js';
import { ROOT } from '../support/requires.js';
import { run } from '../support/server.js';

const MODULES = { core, client: clientModule, server: serverModule };
const GLOBALS =
  'AbortSignal ArrayBuffer Buffer DataView Date Error ErrorOptions Omit Promise Record Symbol Uint8Array'.split(' ');
const digest = createHash('sha256').update('hello').digest();
const folder = mkdtempSync(join(tmpdir(), 'rsad-api-'));

const exportsOf = (entry) => publicApi(join(ROOT, 'dist'), entry);
const everythingIn = (entry) =>
  exportsOf(entry).flatMap((item) => [
    item,
    ...item.members.map((member) => ({ ...member, name: `${item.name}.${member.name}` })),
  ]);

let server;
let client;
let named;
beforeAll(async () => {
  const dataDir = join(folder, 'shared');
  server = await serverModule.startServer({ dataDir, listen: '127.0.0.1:0', workers: 1, logLevel: 'silent' });
  vi.stubEnv('RSAD_ADDRESS', server.address);
  vi.stubEnv('RSAD_TOKEN', readFileSync(join(dataDir, 'admin.token'), 'utf8'));
  client = await clientModule.connect();
  named = await client.createKey('example');
});
afterAll(async () => {
  await client?.close();
  await server?.close();
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

describe.each(ENTRY_POINTS)('rsad/%s', (entry) => {
  const all = everythingIn(entry);
  const names = exportsOf(entry).map(({ name }) => name);

  it('documents every export and every member', () => {
    expect(names).toEqual(expect.arrayContaining(Object.keys(MODULES[entry])));
    expect(all.filter(({ doc }) => !doc).map(({ name }) => name)).toEqual([]);
  });

  it('says how every function fails, with codes that exist', () => {
    const functions = all.filter(
      ({ name, code }) => /^function |^const \w+: Slot/.test(code) || /^RsadClient\./.test(name),
    );
    expect(functions.filter(({ doc }) => !/@throws|never\sfails/.test(doc)).map(({ name }) => name)).toEqual([]);
    const codes = all.flatMap(({ doc }) => doc.match(/\b[A-Z]+_R_\w+/g) ?? []);
    expect(codes.filter((code) => !(code in ERROR_MEANINGS))).toEqual([]);
  });

  it('exports every type that its signatures name', () => {
    // ErrorCode is a union of strings, worked out from a private table.
    const signatures = all.filter(({ name }) => name !== 'ErrorCode').map(({ code }) => withoutComments(code));
    const types = signatures.flatMap((code) => code.replace(/'.*?'|".*?"/g, '').match(/\b[A-Z]\w+\b(?!\()/g) ?? []);
    expect(types.length).toBeGreaterThan(0);
    expect(types.filter((type) => !names.includes(type) && !GLOBALS.includes(type))).toEqual([]);
  });

  // A line that ends in a comment with a value, such as `// true`, must give that value.
  it.each(all.filter(({ doc }) => doc.includes('@example')))('runs the example of $name', async ({ doc }) => {
    const code = /```ts\n(.*)```/s.exec(doc)[1].replace(/^(.*); \/\/ (true|\d+|'.*')$/gm, 'expect($1).toBe($2);');
    let rsa = named;
    if (entry === 'core') {
      rsa = core.RSA_new();
      core.RSA_generate_key_ex(rsa, 2048);
    }
    const given = { rsa, digest, client, dataDir: join(folder, 'empty'), connect: clientModule.connect };
    const scope = { ...MODULES[entry], ...given, createHash, readFileSync, join, expect };
    const example = new Function(...Object.keys(scope), `return (async () => {\n${code}\n})()`);
    await expect(example(...Object.values(scope))).resolves.toBeUndefined();
  });
});

it('declares exactly the methods that a client has', () => {
  const { members } = exportsOf('client').find(({ name }) => name === 'RsadClient');
  expect(members.map(({ name }) => name).sort()).toEqual(Object.keys(client).sort());
});

it('warns of the dangerous paddings and hashes', () => {
  const warned = exportsOf('core').filter(({ doc }) => doc.includes('**Warning:**'));
  expect(warned.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['RSA_PKCS1_PADDING', 'RSA_NO_PADDING', 'RSA_X931_PADDING', 'NID_md5', 'NID_sha1']),
  );
});

it('maps a stack to the source, which the map holds', async () => {
  const script = `try { (await import('rsad/core')).RSA_size(null) } catch (error) { console.log(error.stack) }`;
  const flags = ['--enable-source-maps', '--input-type=module', '-e', script];
  const { stdout } = await run(process.execPath, flags, { cwd: ROOT });
  const [, line] = /core\/key\/components\.ts:(\d+)/.exec(stdout);
  expect(readFileSync(join(ROOT, 'core/key/components.ts'), 'utf8').split('\n')[line - 1]).toContain('keyState(rsa)');
  const { sources, sourcesContent } = JSON.parse(readFileSync(join(ROOT, 'dist/client/index.js.map'), 'utf8'));
  expect(sourcesContent.filter(Boolean)).toHaveLength(sources.length);
});

describe("a client's error", () => {
  it('names the caller of each failed call', async () => {
    async function signInvoice() {
      await client.RSA_sign(core.NID_sha256, Buffer.alloc(3), named);
    }
    async function findKey() {
      await client.getKey('absent');
    }
    async function logIn() {
      await clientModule.connect({ token: 'wrong' });
    }
    const errors = await Promise.all([signInvoice, findKey, logIn].map((call) => call().catch((error) => error)));
    expect(errors.map(({ code, stack }) => [code, stack])).toEqual([
      ['RSA_R_INVALID_DIGEST_LENGTH', expect.stringContaining('signInvoice')],
      ['RSAD_R_KEY_NOT_FOUND', expect.stringContaining('findKey')],
      ['RSAD_R_UNAUTHENTICATED', expect.stringContaining('logIn')],
    ]);
  });

  it('is a copy of a shared one, but in an overload only so often', () => {
    const shared = fromFailure({ code: 'RSAD_R_OVERLOADED', message: 'full', errors: [1], status: 8, retryAfterMs: 5 });
    const stacks = new CallerStacks();
    const now = vi.spyOn(Date, 'now').mockReturnValue(5000);
    const errors = Array.from({ length: 1000 }, () => stacks.forCaller(shared));
    now.mockReturnValue(6000);
    const later = stacks.forCaller(shared);
    now.mockRestore();
    expect(errors.filter((error) => error !== shared)).toHaveLength(100);
    expect(later).not.toBe(shared);
    expect(later).toEqual(shared);
  });
});
