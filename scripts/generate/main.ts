// `npm run generate`: rewrites everything that is derived from the .proto files.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cFunctions } from './c-functions.js';
import { functionTable } from './function-table.js';
import { descriptors, rpcTable, runtimeSchema } from './rpc-table.js';
import { readSchema } from './schema.js';

const TYPES = 'proto/generated/types';
const files = readdirSync('proto/rsad/v1').map((file) => `rsad/v1/${file}`);

function writeSource(path: string, source: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `// Written by \`npm run generate\`. Do not edit.\n${source}`);
  execFileSync('biome', ['check', '--write', path], { stdio: 'pipe' });
}

/** Keeps the message and enum types. Those for services and descriptors are not used. */
function writeTypes(): void {
  rmSync(TYPES, { recursive: true, force: true });
  const flags = ['--longs=Number', '--defaults', '--oneofs', '--importFileExtension=.js', '--grpcLib=@grpc/grpc-js'];
  execFileSync('proto-loader-gen-types', [...flags, '-I', 'proto', '-O', TYPES, '--', ...files]);
  const used = /^(rsad.v1.(?!\w+Service\.|CFunction|CType)|google.protobuf.(Timestamp|(Bytes|Bool|UInt32)Value)\.)/;
  for (const path of readdirSync(TYPES, { recursive: true, encoding: 'utf8' })) {
    if (path.endsWith('.ts') && !used.test(path)) rmSync(join(TYPES, path));
  }
}

const schema = readSchema();
writeTypes();
writeSource('proto/generated/rpcs.ts', rpcTable(schema));
writeSource('proto/generated/descriptors.ts', descriptors());
writeSource('proto/generated/schema.ts', runtimeSchema(files));
writeSource('client/generated/c-functions.ts', cFunctions(schema));
writeFileSync('docs/functions.md', functionTable(schema));
execFileSync('biome', ['check', '--write', 'docs/functions.md'], { stdio: 'pipe' });
