// Copies the declarations that an entry point needs from dist/, to lie beside its CommonJS build. Both kinds of module
// can import CommonJS types, so one copy serves both, and a class has one type however it is imported.
import { readFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { writeFile } from './files.js';

const NAMED_IMPORT = /^(import|export)( type)? \{([^}]*)\} from '([./]+\/core\/(?:index|internal))\.js';$/gm;
const RE_EXPORT = /^export (?:type )?(?:\{([^}]*)\}|\*) from '([^']+)\.js';$/gm;
const DECLARATION = /(?<=^export (?:declare )?(?:const|function|class|interface|type) )\w+/gm;
const SPECIFIER = /(?:^(?:import|export)\b[^;'"]*? from |^import |\bimport\()['"]([^'"]+)['"]/gm;

/** A module is named by its path in dist/, with no extension. */
function read(module: string): string {
  return readFileSync(join('dist', `${module}.d.ts`), 'utf8');
}

/** The items of a list of imports or exports, each as its name before and after any `as`. */
function namesIn(list: string): { item: string; before: string; after: string }[] {
  return list
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '')
    .map((item) => {
      const [before = '', after = before] = item.replace(/^type /, '').split(' as ');
      return { item, before, after };
    });
}

/** The module from which `entry` takes `name`, or `entry` itself if it renames it. */
function originOf(entry: string, name: string): string {
  for (const [, list, path = ''] of read(entry).matchAll(RE_EXPORT)) {
    const module = posix.join(posix.dirname(entry), path);
    const names = namesIn(list ?? read(module).match(DECLARATION)?.join() ?? '');
    if (names.some(({ before, after }) => before === name && after === name)) return module;
  }
  return entry;
}

/** As direct-imports.ts does for code: through core's entry files, the client's types would need the ASN.1 reader's. */
function withDirectImports(module: string): string {
  const folder = posix.dirname(module);
  return read(module).replace(NAMED_IMPORT, (_, verb: string, typeOnly = '', list: string, entry: string) => {
    const statements = namesIn(list).map(({ item, before }) => {
      const origin = posix.relative(folder, originOf(posix.join(folder, entry), before));
      return `${verb}${typeOnly} { ${item} } from '${origin}.js';`;
    });
    return statements.join('\n');
  });
}

/** Takes entry points such as `client/index`. Returns the modules from outside that their types import. */
export function copyDeclarations(entries: string[], outdir: string): string[] {
  const outside: string[] = [];
  // A set's loop also visits what is added during it.
  const modules = new Set(entries);
  for (const module of modules) {
    // TypeScript 5 refuses `#private` under its default target. This is as good at keeping a class distinct.
    const text = withDirectImports(module).replace(/^( +)#private;$/gm, "$1private '#private';");
    writeFile(join(outdir, `${module}.d.ts`), text);
    for (const [, specifier = ''] of text.matchAll(SPECIFIER)) {
      if (specifier.startsWith('.')) modules.add(posix.join(posix.dirname(module), specifier.replace(/\.js$/, '')));
      else outside.push(specifier);
    }
  }
  for (const entry of entries) writeFile(join(outdir, dirname(entry), 'index.d.mts'), "export * from './index.js';\n");
  return outside;
}
