// The commands on a page of the docs, to run as they are written.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './requires.js';
import { run } from './server.js';

/** The page's code blocks in this language. */
export function blocksOf(page: string, language: string) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);
}

/** Runs a script with `rsad` on the PATH, and stops at its first failure. */
export function runScript(script: string, { cwd, env }: { cwd: string; env: object }) {
  return run('sh', ['-ec', script], { cwd, env: { ...env, PATH: `${join(ROOT, 'bin')}:${process.env.PATH}` } });
}
