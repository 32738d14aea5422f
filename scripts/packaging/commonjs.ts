// Builds entry points as CommonJS, for loaders that cannot `require` an ES module, such as jest's.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { build, transform } from 'esbuild';
import { directImports } from '../direct-imports.js';
import { packageOf, readManifest, writeFile } from './files.js';

/** What a CommonJS build needs and gives. */
export interface CommonJsBuild {
  /** The modules that it loads from outside, Node's own included. */
  imports: string[];
  /** The names that each entry point exports, by its source file. */
  exports: Map<string, string[]>;
}

function hasCommonJs(name: string): boolean {
  const { type, exports } = readManifest(join('node_modules', name));
  return type !== 'module' || JSON.stringify(exports ?? '').includes('"require"');
}

/** The licences of the packages whose code is among `inputs`. */
function licencesOf(inputs: string[]): string {
  const paths = inputs.filter((path) => path.includes('node_modules/'));
  const names = new Set(paths.map((path) => packageOf(path.split('node_modules/').at(-1) ?? '')));
  const texts = [...names].map((name) => {
    const folder = join('node_modules', name);
    const file = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!file) throw new Error(`${name} is built in, but has no licence file`);
    return `${name}\n\n${readFileSync(join(folder, file), 'utf8')}`;
  });
  return texts.join('\n\n');
}

/** A dependency that is only an ES module is built in. The others stay dependencies. */
export async function buildCommonJs(entryPoints: string[], outdir: string): Promise<CommonJsBuild> {
  // esbuild shares code between entry points only as ES modules, so those are made first, and each is then converted.
  const { outputFiles, metafile } = await build({
    entryPoints,
    outdir,
    outbase: '.',
    chunkNames: 'shared/[name]-[hash]',
    bundle: true,
    splitting: true,
    external: Object.keys(readManifest('.').dependencies).filter(hasCommonJs),
    platform: 'node',
    format: 'esm',
    target: 'node20.19',
    plugins: [directImports],
    write: false,
    metafile: true,
    logLevel: 'warning',
  });
  for (const { path, text } of outputFiles) {
    const { code } = await transform(text, {
      format: 'cjs',
      platform: 'node',
      // jest has no import() either.
      supported: { 'dynamic-import': false },
      // It is used only for createRequire, which also takes a path.
      define: { 'import.meta.url': '__filename' },
      sourcefile: relative('.', path),
      logLevel: 'warning',
    });
    writeFile(path, `'use strict';\n${code}`);
  }
  writeFile(join(outdir, 'package.json'), '{ "type": "commonjs" }\n');
  const licences = licencesOf(Object.keys(metafile.inputs));
  if (licences) writeFile(join(outdir, 'LICENSES.txt'), licences);

  const outputs = Object.values(metafile.outputs);
  return {
    imports: outputs.flatMap(({ imports }) => imports.filter(({ external }) => external).map(({ path }) => path)),
    exports: new Map(outputs.map(({ entryPoint = '', exports }) => [entryPoint, exports])),
  };
}
