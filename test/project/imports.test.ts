// Which folder may import which.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/requires.js';
import { run } from '../support/server.js';

/** A folder may import only from those on later lines of its block. */
const LAYERS = {
  server: [
    'index.ts',
    'app',
    'grpc transit',
    'calls',
    'operations net',
    'keys worker',
    'pool access engines',
    'store',
    'telemetry',
    'model config util generated',
  ],
  // The generated methods are one part of the API, and stand on its other parts.
  client: ['index.ts', 'api+generated', 'transport'],
  // As in libcrypto, a key holds its method and engine, whose functions take keys. Those are one layer.
  core: ['index.ts internal.ts', 'key+operations+methods+engines+formats', 'padding', 'util+errors'],
};

const CORE = 'core/(index|internal)\\.js$';
/** What each top-level folder may import from outside itself. */
const OUTSIDE = {
  proto: /^(@grpc\/|protobufjs$)/,
  core: /^(asn1js$|bcrypt-pbkdf$)/,
  client: new RegExp(`^(proto/|@grpc/grpc-js$|${CORE})`),
  server: new RegExp(`^(${CORE}|(?!core/|client/|cli/|test/|scripts/))`),
  cli: new RegExp(`^(${CORE}|(?!core/|test/|scripts/))`),
};

/** Type imports and dynamic imports count too. */
function importsOf(folder: string) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((file) => file.endsWith('.ts'));
  const imports = files.flatMap((file) => {
    const path = join(ROOT, folder, file);
    const code = readFileSync(path, 'utf8').replace(/\/\*\*.*?\*\//gs, '');
    return [...code.matchAll(/(?:\bfrom |^import |\bimport\(|\.url\)\()'([^']+)'/gm)].map(([, name]) => ({
      file: `${folder}/${file}`,
      target: name.startsWith('.') ? relative(ROOT, join(dirname(path), name)) : name,
    }));
  });
  expect(imports.length).toBeGreaterThan(files.length / 2);
  return imports.filter(({ target }) => !target.startsWith('node:'));
}

it.each(Object.entries(OUTSIDE))('%s imports from outside only what it may', (folder, allowed) => {
  const outside = importsOf(folder).filter(({ target }) => !target.startsWith(`${folder}/`));
  expect(outside.filter(({ target }) => !allowed.test(target))).toEqual([]);
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const installed = [...Object.keys({ ...OUTSIDE, ...dependencies, ...optionalDependencies }), 'rsad', '#kernel'];
  expect(outside.filter(({ target }) => !installed.some((name) => `${target}/`.startsWith(`${name}/`)))).toEqual([]);
});

it.each(Object.entries(LAYERS))("each of %s's folders imports only from those below it", (folder, lines) => {
  const placeOf = (path: string) => {
    const name = path.split('/')[1].replace(/\.js$/, '.ts');
    const places = lines.flatMap((line, depth) => line.split(' ').map((unit) => ({ unit, depth })));
    return places.find(({ unit }) => unit.split('+').includes(name)) ?? expect.fail(`${path} is in no layer`);
  };
  const upward = importsOf(folder).filter(({ file, target }) => {
    if (!target.startsWith(`${folder}/`)) return false;
    const [from, to] = [placeOf(file), placeOf(target)];
    return from.unit !== to.unit && from.depth >= to.depth;
  });
  expect(upward).toEqual([]);
});

it('the built client loads no server package and no native module', async () => {
  const script = `await import('rsad/client'); console.log(Object.keys((await import('node:module')).createRequire(import.meta.url).cache).join('\\n'))`;
  const { stdout } = await run(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });
  expect(stdout).toContain('grpc-js');
  expect(stdout).not.toMatch(/\.node$|piscina|sqlite|kysely|pino|prom-client|asn1js/m);
});
