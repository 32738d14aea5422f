// `npm run build`. tsc checks the source and writes its types. esbuild joins this package's own modules, and no
// dependency, into a few readable files: Node spends about 2 ms on each module, in every command and worker.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { directImports } from './direct-imports.js';
import { writeBundlerEntry } from './packaging/bundler-entry.js';
import { buildCommonJs } from './packaging/commonjs.js';
import { copyDeclarations } from './packaging/declarations.js';

rmSync('dist', { recursive: true, force: true });
execFileSync('tsc', ['--emitDeclarationOnly'], { stdio: 'inherit', shell: process.platform === 'win32' });
await build({
  entryPoints: ['core/index.ts', 'client/index.ts', 'server/index.ts', 'server/worker/main.ts', 'cli/main.ts'],
  outdir: 'dist',
  chunkNames: 'shared/[name]-[hash]',
  bundle: true,
  // So that all entry points share one RsaError, and one registry of methods.
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  // With the sources inside, since the package ships none. Node reads them only under --enable-source-maps.
  sourcemap: true,
  plugins: [directImports],
  logLevel: 'warning',
});

// The same two entry points for other toolchains; "exports" in package.json says which gets what.
await buildCommonJs(['core/index.ts', 'client/index.ts'], 'dist/cjs');
copyDeclarations(['core/index', 'client/index'], 'dist/cjs');
for (const folder of ['dist/core', 'dist/client']) writeBundlerEntry(folder, 'index.js');
