// `npm run generate`: rewrites everything that is derived from the .proto files, the settings and the doc comments.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cFunctions } from './c-functions.js';
import { functionTable } from './function-table.js';
import { messageTypes } from './message-types.js';
import { referencePages } from './reference.js';
import { descriptors, rpcTable, runtimeSchema } from './rpc-table.js';
import { readSchema } from './schema.js';
import { serverOptions } from './server-options.js';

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
writeSource('server/generated/options.ts', serverOptions());
mkdirSync('docs/reference', { recursive: true });
for (const [name, text] of referencePages()) writeFileSync(`docs/reference/${name}`, text);
writeFileSync('docs/functions.md', functionTable(schema));
execFileSync('biome', ['check', '--write', 'docs/functions.md', 'docs/reference'], { stdio: 'pipe' });
