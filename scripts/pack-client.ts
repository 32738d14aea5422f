// `npm run pack:client [-- FOLDER]`. Writes rsad-client-VERSION.tgz: `rsad/client` as a package of its own, with only
// the dependencies that its code and types import. It takes the types from dist/, so the build must have run.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { writeBundlerEntry } from './packaging/bundler-entry.js';
import { buildCommonJs } from './packaging/commonjs.js';
import { copyDeclarations } from './packaging/declarations.js';
import { packageOf, readManifest, writeFile } from './packaging/files.js';

const README = `# rsad-client

The client of rsad, an RSA service over gRPC. It has the API of \`rsad/client\`, without the server.

\`\`\`js
import { connect } from 'rsad-client'; // Or require('rsad-client').

const client = await connect(); // RSAD_ADDRESS, and RSAD_TOKEN or RSAD_TOKEN_FILE
console.log(await client.signJwt(await client.openKey('demo'), { sub: 'alice' }));
await client.close();
\`\`\`

The manual is in rsad's repository: docs/installing.md and docs/client.md.
`;

function manifestFor(imports: string[]): object {
  const { version, engines, dependencies } = readManifest('.');
  const needed = new Set(imports.filter((name) => !isBuiltin(name)).map(packageOf));
  const unknown = [...needed].filter((name) => !(name in dependencies));
  if (unknown.length > 0) throw new Error(`The client imports ${unknown.join(', ')}, which package.json does not list`);
  return {
    name: 'rsad-client',
    version,
    description: 'The client of rsad, an RSA service over gRPC',
    private: true,
    type: 'commonjs',
    engines,
    main: './dist/client/index.js',
    types: './dist/client/index.d.ts',
    exports: {
      '.': {
        types: { import: './dist/client/index.d.mts', default: './dist/client/index.d.ts' },
        module: './dist/client/bundlers.mjs',
        import: './dist/client/index.mjs',
        default: './dist/client/index.js',
      },
      './package.json': './package.json',
    },
    dependencies: Object.fromEntries(Object.entries(dependencies).filter(([name]) => needed.has(name))),
  };
}

async function writePackage(folder: string): Promise<void> {
  const dist = join(folder, 'dist');
  const { imports, exports } = await buildCommonJs(['client/index.ts'], dist);
  // The code is there once, as CommonJS, so that `import` and `require` give the same classes under every loader.
  const names = exports.get('client/index.ts')?.join(', ');
  writeFile(join(dist, 'client/index.mjs'), `export { ${names} } from './index.js';\n`);
  writeBundlerEntry(join(dist, 'client'), 'index.mjs');
  const typeImports = copyDeclarations(['client/index'], dist);
  writeFile(join(folder, 'package.json'), `${JSON.stringify(manifestFor([...imports, ...typeImports]), null, 2)}\n`);
  writeFile(join(folder, 'README.md'), README);
}

const destination = resolve(process.argv[2] ?? '.');
const staging = mkdtempSync(join(tmpdir(), 'rsad-client-'));
try {
  await writePackage(staging);
  mkdirSync(destination, { recursive: true });
  execFileSync('npm', ['pack', '--loglevel=error', '--pack-destination', destination], {
    cwd: staging,
    stdio: 'inherit',
    shell: process.platform === 'win32',
  });
} finally {
  rmSync(staging, { recursive: true });
}
