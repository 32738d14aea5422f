// The README's examples, run as they are written, and the docs against the product.
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { flagOf, SETTINGS } from '../../server/config/settings.js';
import { tempDir } from '../support/files.js';
import { describeWith, OPENSSL, ROOT } from '../support/requires.js';
import { launch, run, serve, whenReady } from '../support/server.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

describeWith('the README', [OPENSSL], () => {
  it('has examples that work', async () => {
    // A stand-in for a clone after `npm ci`, which CI has just run for real.
    const cwd = tempDir();
    for (const name of ['package.json', 'README.md', 'bin', 'dist'])
      cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
    const env = { XDG_DATA_HOME: tempDir() };
    const [start, ...commands] = blocksOf('README.md', 'sh');
    const programs = blocksOf('README.md', 'js');
    expect([start, commands.length, programs.length]).toEqual(['npm ci\nnpm start\n', 2, 2]);

    const script = JSON.parse(read('package.json')).scripts.start;
    const { address } = await whenReady(
      launch('sh', ['-c', `exec ${script}`], { cwd, env: { ...env, RSAD_LISTEN: '127.0.0.1:0' } }),
    );
    programs.forEach((code, i) => void writeFileSync(join(cwd, `example-${i}.mjs`), code));
    const session = [
      ...commands,
      `export RSAD_ADDRESS=${address}`,
      ...programs.map((_, i) => `node example-${i}.mjs`),
    ].join('\n');
    const { status, stdout, stderr } = await run('sh', ['-ec', session], { cwd, env });
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/Verified OK\ntrue\ntrue\n$/);
  });
});

it("the operator's guide lists every setting and metric", async () => {
  const guide = read('docs/operations.md');
  const metrics = [...(await (await serve()).metrics()).matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
  expect(metrics.length).toBeGreaterThan(15);
  expect([...Object.keys(SETTINGS).map(flagOf), ...metrics].filter((name) => !guide.includes(`\`${name}\``))).toEqual(
    [],
  );
});

it('every link between pages leads somewhere', () => {
  const pages = [...read('README.md').matchAll(/\]\((docs\/[\w-]+\.md)/g)].map(([, page]) => page);
  const links = ['README.md', ...pages].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) => join(ROOT, page, '..', link)),
  );
  expect(links.length).toBeGreaterThan(30);
  expect(links.filter((path) => !existsSync(path))).toEqual([]);
});
