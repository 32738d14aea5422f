// The module's own declarations of PKCS #11, held against p11-kit's. And how the module is built and linked.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ATTRIBUTES } from '../../cli/agent/objects.js';
import { tempDir, tempFile } from '../support/files.js';
import { describeWith, onPath, ROOT } from '../support/requires.js';
import { run } from '../support/server.js';
import { BUILT, COMPILER, compile, MODULE, P11_KIT, SOURCE } from './support.js';

const HEADER = readFileSync(join(SOURCE, 'cryptoki.h'), 'utf8');
const FUNCTIONS = [...readFileSync(join(SOURCE, 'functions.h'), 'utf8').matchAll(/F\((C_\w+), ([^)]*)\)/g)];
const [OURS, THEIRS] = [join(SOURCE, 'functions.h'), join(P11_KIT, 'p11-kit/pkcs11.h')];

/** What C makes of each expression under a header. */
function evaluate(header: string, expressions: string[], declarations = '') {
  const lines = expressions.map((expression) => `printf("%lu\\n", (unsigned long)(${expression}));`);
  const includes = `#include <stddef.h>\n#include <stdio.h>\n#include "${header}"`;
  const source = tempFile('values.c', `${includes}\n${declarations}\nint main(void) { ${lines.join('\n')} }`);
  const values = execFileSync(compile('values', [source]), { encoding: 'utf8' }).split('\n');
  return Object.fromEntries(expressions.map((expression, i) => [expression, values[i]]));
}

describeWith("p11-kit's header", COMPILER, () => {
  it('has the same constants, structures and functions', () => {
    const constants = [...HEADER.matchAll(/^#define (CK\w+)/gm)].map(([, name]) => name);
    const layouts = [...HEADER.matchAll(/typedef struct \{(.*?)\} (\w+);/gs)].flatMap(([, body, type]) => [
      `sizeof(${type})`,
      ...[...body.matchAll(/(\w+)(?:\[\d+\]|\)\(void\))?[,;]/g)].flatMap(([, field]) => [
        `offsetof(${type}, ${field})`,
        `sizeof(((${type} *)0)->${field})`,
      ]),
    ]);
    const entries = FUNCTIONS.map(([, name]) => `offsetof(CK_FUNCTION_LIST, ${name})`);
    expect([constants.length > 70, layouts.length > 100, entries.length]).toEqual([true, true, 68]);
    const expressions = [...constants, ...layouts, ...entries, 'sizeof(CK_FUNCTION_LIST)'];
    // A declaration that differs from theirs does not compile.
    const declarations = FUNCTIONS.map(([, name, parameters]) => `CK_RV ${name}(${parameters});`).join('\n');
    expect(evaluate(OURS, expressions)).toEqual(evaluate(THEIRS, expressions, declarations));
  });

  it("has the agent's attribute types", () => {
    const ours = Object.fromEntries(Object.entries(ATTRIBUTES).map(([name, type]) => [`CKA_${name}`, String(type)]));
    expect(evaluate(THEIRS, Object.keys(ours))).toEqual(ours);
  });
});

describeWith('the built module', [BUILT, onPath('nm', 'binutils')], () => {
  const symbols = (flag: string) =>
    execFileSync('nm', ['-D', flag, MODULE], { encoding: 'utf8' }).match(/(?<= [A-Z] )\w+/g);

  it("exports only PKCS #11's functions, and links only libc", () => {
    expect(symbols('--defined-only').sort()).toEqual(FUNCTIONS.map(([, name]) => name).sort());
    const dynamic = execFileSync('readelf', ['-d', MODULE], { encoding: 'utf8' });
    expect(dynamic.match(/(?<=Shared library: \[)(?!ld-)[^\]]+/g)).toEqual(['libc.so.6']);
    expect(dynamic).toContain('SYMBOLIC');
  });

  it('has no way to print, exit, handle signals or trust a setuid environment', () => {
    const imports = symbols('--undefined-only');
    expect(imports).toContain('secure_getenv');
    expect(
      imports.filter((name) => /^(f?printf|f?puts|f?write|perror|syslog|_?exit|abort|sig.*|getenv)$/.test(name)),
    ).toEqual([]);
  });
});

describeWith('an installed copy', [onPath('cc', 'gcc')], () => {
  it('explains a missing module, and builds it with only a C compiler', async () => {
    const copy = tempDir();
    for (const path of ['package.json', 'dist', 'native/build.js', 'native/pkcs11'])
      cpSync(join(ROOT, path), join(copy, path), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    const build = (env: object) => run(process.execPath, [join(copy, 'native/build.js')], { env });
    const ask = (...flags: string[]) =>
      run(process.execPath, [join(copy, 'dist/cli/main.js'), 'agent', 'module-path', ...flags]);

    expect(await build({ CC: 'false', CXX: 'false' })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('PKCS #11 module was not built'),
    });
    expect(await ask()).toMatchObject({
      status: 7,
      stdout: '',
      stderr: expect.stringMatching(/C compiler.*build\.js/),
    });

    expect(await build({ CXX: 'false' })).toMatchObject({ status: 0, stderr: '' });
    const path = join(copy, 'native/build/rsad-pkcs11.so');
    expect([existsSync(path), (await ask()).stdout]).toEqual([true, `${path}\n`]);
    expect(JSON.parse((await ask('--json')).stdout)).toEqual({ path });
  });
});
