// An esbuild plugin. The source reaches `core` through two entry files, and esbuild would load all that those name
// wherever one is used: the client would bring the ASN.1 reader along. So each name is imported from its own file.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Plugin } from 'esbuild';

const ENTRY_IMPORT = /^(import|export) \{([^}]*)\} from '([./]+\/core\/(?:index|internal))\.js';$/gm;
const RE_EXPORT = /^export (?:\{([^}]*)\}|\*(?: as (\w+))?) from '([^']+)\.js';$/gm;

/** Where an entry file gets a name, and what it is called there. A namespace is called `*`. */
type Origins = Map<string, { file: string; original: string }>;

/** The values in a list of names, each as its name before and after any `as`. */
function valuesIn(list: string): [before: string, after: string][] {
  const items = list.split(',').map((item) => item.trim());
  return items
    .filter((item) => item !== '' && !item.startsWith('type '))
    .map((item) => {
      const [before = '', after = before] = item.split(' as ');
      return [before, after];
    });
}

function originsOf(entry: string): Origins {
  const origins: Origins = new Map();
  for (const [, list, namespace, path] of readFileSync(entry, 'utf8').matchAll(RE_EXPORT)) {
    const file = resolve(dirname(entry), `${path}.ts`);
    const declared = (): string =>
      readFileSync(file, 'utf8')
        .match(/(?<=^export (?:const|function|class) )\w+/gm)
        ?.join() ?? '';
    const names = namespace ? `* as ${namespace}` : (list ?? declared());
    for (const [original, name] of valuesIn(names)) origins.set(name, { file, original });
  }
  return origins;
}

function rewrite(path: string): string {
  return readFileSync(path, 'utf8').replace(ENTRY_IMPORT, (statement, verb: string, list: string, entry: string) => {
    const origins = originsOf(resolve(dirname(path), `${entry}.ts`));
    const direct = valuesIn(list).map(([name, local]) => {
      const origin = origins.get(name);
      if (!origin) throw new Error(`${entry}.ts does not export ${name}`);
      const clause = origin.original === '*' ? `* as ${local}` : `{ ${origin.original} as ${local} }`;
      return `${verb} ${clause} from ${JSON.stringify(origin.file)};`;
    });
    // As many lines as before, so that source maps stay right.
    return direct.join(' ') + '\n'.repeat(statement.split('\n').length - 1);
  });
}

/** For the `plugins` of a build. */
export const directImports: Plugin = {
  name: 'direct-imports',
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({ contents: rewrite(path), loader: 'ts' }));
  },
};
