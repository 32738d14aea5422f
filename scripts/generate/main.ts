// `npm run generate`: rewrites everything that is derived from the .proto files.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cFunctions } from './c-functions.js';
import { functionTable } from './function-table.js';
import { messageTypes } from './message-types.js';
import { descriptors, rpcTable, runtimeSchema } from './rpc-table.js';
import { readSchema } from './schema.js';

const files = readdirSync('proto/rsad/v1').map((file) => `rsad/v1/${file}`);

function writeSource(path: string, source: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `// Written by \`npm run generate\`. Do not edit.\n${source}`);
  execFileSync('biome', ['check', '--write', path], { stdio: 'pipe' });
}

const schema = readSchema();
writeSource('proto/generated/messages.ts', messageTypes(files));
writeSource('proto/generated/rpcs.ts', rpcTable(schema));
writeSource('proto/generated/descriptors.ts', descriptors());
writeSource('proto/generated/schema.ts', runtimeSchema(files));
writeSource('client/generated/c-functions.ts', cFunctions(schema));
writeFileSync('docs/functions.md', functionTable(schema));
execFileSync('biome', ['check', '--write', 'docs/functions.md'], { stdio: 'pipe' });
