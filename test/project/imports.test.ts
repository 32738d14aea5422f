// Which folder may import which.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/requires.js';
import { run } from '../support/server.js';

/** Folders, and packages where the folder may use only some. */
const ALLOWED = {
  proto: /^(proto\/|@grpc\/|protobufjs$)/,
  core: /^(core\/|asn1js$|sshpk$)/,
  client:
    /^(client\/|proto\/|@grpc\/grpc-js$|core\/(constants|errors|error-queue|reasons|arguments|bignum|callbacks|limits)\.js$)/,
  server: /^(?!client\/|cli\/|test\/|scripts\/)/,
  cli: /^(?!test\/|scripts\/)/,
};

it.each(Object.entries(ALLOWED))('%s imports only what it may', (folder, allowed) => {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap((file) => {
    const path = join(ROOT, folder, file);
    return [...readFileSync(path, 'utf8').matchAll(/(?:\bfrom |^import |\bimport\(|\.url\)\()'([^']+)'/gm)].map(
      ([, name]) => ({
        file,
        target: name.startsWith('.') ? relative(ROOT, join(dirname(path), name)) : name,
      }),
    );
  });
  expect(imports.length).toBeGreaterThan(files.length / 2);
  expect(imports.filter(({ target }) => !target.startsWith('node:') && !allowed.test(target))).toEqual([]);
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const installed = [
    ...Object.keys(ALLOWED),
    'rsad',
    '#kernel',
    ...Object.keys({ ...dependencies, ...optionalDependencies }),
  ];
  const declared = (target) =>
    target.startsWith('node:') || installed.some((name) => `${target}/`.startsWith(`${name}/`));
  expect(imports.filter(({ target }) => !declared(target))).toEqual([]);
});

it('the built client loads no server package and no native module', async () => {
  const script = `await import('rsad/client'); console.log(Object.keys((await import('node:module')).createRequire(import.meta.url).cache).join('\\n'))`;
  const { stdout } = await run(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
  expect(stdout).toContain('grpc-js');
  expect(stdout).not.toMatch(/\.node$|piscina|sqlite|kysely|pino|prom-client/m);
});
