// What an editor shows of the package, read from the .d.ts files that tsc writes. Their layout is regular: a statement
// starts at the margin, and each level of members is four spaces further in.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const ENTRY_POINTS = ['core', 'client', 'server'] as const;

/** An export, or a member of one. */
export interface Declaration {
  name: string;
  /** The doc comment's text, or empty. */
  doc: string;
  /** Its TypeScript, without the doc comment. */
  code: string;
}

export interface Export extends Declaration {
  members: Declaration[];
}

const COMMENTS = /\/\*\*.*?\*\/\s*/gs;
const TOP_LEVEL = /^(?:export )?(?:declare )?(?:function|const|class|interface|type) (\w+)/;
const MEMBER = /^(?:readonly |get )?(\w+)\??[(:<]/;

function textOf(comment: string): string {
  return comment
    .replace(/^\/\*\*|\*\/\s*$/g, '')
    .replace(/^ *\* ?/gm, '')
    .trim();
}

/** The statements at the margin of `source` that `start` finds a name in. */
function declarationsIn(source: string, start: RegExp): Declaration[] {
  const statements = source.matchAll(/^(\/\*\*(?:(?!\*\/)[\s\S])*\*\/\n)?(\w.*(?:\n[ })\]].*)*)/gm);
  return [...statements].flatMap(([, comment = '', code = '']) => {
    const name = start.exec(code)?.[1];
    return name ? [{ name, doc: textOf(comment), code: code.replace(/^(export )?(declare )?/, '') }] : [];
  });
}

function membersOf({ code }: Declaration): Declaration[] {
  const body = code.split('\n').slice(1, -1);
  const members = declarationsIn(body.map((line) => line.slice(4)).join('\n'), MEMBER);
  // These two of a class say nothing that the class's own comment does not.
  return members.filter((member) => !/^(constructor\(|readonly name = )/.test(member.code));
}

function read(file: string): string {
  return readFileSync(file, 'utf8');
}

function resolve(from: string, specifier: string): string {
  return join(dirname(from), specifier.replace(/\.js$/, '.d.ts'));
}

/** Follows imports and re-exports to where a name is declared. */
function find(file: string, name: string): Export {
  const source = read(file);
  const own = declarationsIn(source, TOP_LEVEL).find((declaration) => declaration.name === name);
  if (own) return withMembers(file, own);
  for (const [, list = '', from = ''] of source.matchAll(/^(?:import|export)(?: type)? \{(.*)\} from '(.*)'/gm)) {
    const listed = namesIn(list).find(({ alias }) => alias === name);
    if (!listed) continue;
    const found = find(resolve(file, from), listed.original);
    return { ...found, name, code: found.code.replace(listed.original, name) };
  }
  for (const target of wholeExports(file)) {
    if (exportedNames(target).includes(name)) return find(target, name);
  }
  throw new Error(`${file} does not declare ${name}`);
}

function withMembers(file: string, declaration: Declaration): Export {
  // The client's methods are those of the objects that several functions return.
  const groups = [...declaration.code.matchAll(/ReturnType<typeof (\w+)>/g)];
  if (groups.length > 0) {
    const members = groups.flatMap(([, group = '']) => membersOf(find(file, group)));
    return { ...declaration, code: `interface ${declaration.name}`, members };
  }
  const hasMembers = /^(class|interface|type \w+ = \{\n)/.test(declaration.code) && declaration.name !== 'ErrorCode';
  return { ...declaration, members: hasMembers ? membersOf(declaration) : [] };
}

function namesIn(list: string): { original: string; alias: string }[] {
  const items = list.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g);
  return [...items].map(([, original = '', alias = original]) => ({ original, alias }));
}

function wholeExports(file: string): string[] {
  return [...read(file).matchAll(/^export \* from '(.*)'/gm)].map(([, from = '']) => resolve(file, from));
}

function exportedNames(file: string): string[] {
  const source = read(file);
  const lists = [...source.matchAll(/^export(?: type)? \{(.*)\}/gm)].flatMap(([, list = '']) => namesIn(list));
  const declared = [...source.matchAll(/^export (?:declare )?\w+ (\w+)/gm)].map(([, name = '']) => name);
  return [...lists.map(({ alias }) => alias), ...declared, ...wholeExports(file).flatMap(exportedNames)];
}

/** Every export of an entry point, by name. `folder` holds the .d.ts files. */
export function publicApi(folder: string, entry: string): Export[] {
  const file = join(folder, entry, 'index.d.ts');
  return exportedNames(file)
    .sort()
    .map((name) => find(file, name));
}

export function withoutComments(code: string): string {
  return code.replace(COMMENTS, '');
}
