// Writes the entry file that bundlers choose, by the `module` condition. Node itself never loads it.
import { join } from 'node:path';
import { writeFile } from './files.js';

const LEND_REQUIRE = `// Dependencies such as grpc-js are CommonJS, and \`require\` Node's own modules as they load. An esbuild bundle in
// ES module format has no \`require\`, and looks for a global one. So one is lent for just as long as they load.
const isLent = !('require' in globalThis);
if (isLent) {
  globalThis.require = (name) => {
    const builtIn = process.getBuiltinModule(name);
    if (builtIn) return builtIn;
    throw new Error(\`"\${name}" was left out of a bundle that has no require(): bundle it too, or leave out rsad\`);
  };
}

export function takeBackRequire() {
  if (isLent) delete globalThis.require;
}
`;

/** Writes bundlers.mjs in `folder`. It exports what `target`, an ES module in that folder, does. */
export function writeBundlerEntry(folder: string, target: string): void {
  writeFile(join(folder, 'lend-require.mjs'), LEND_REQUIRE);
  writeFile(
    join(folder, 'bundlers.mjs'),
    `import { takeBackRequire } from './lend-require.mjs';\nexport * from './${target}';\ntakeBackRequire();\n`,
  );
}
