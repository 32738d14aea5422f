// Types lines into real interactive shells, on a terminal that zsh's zpty module provides, and presses Tab.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from '../support/files.js';
import { describeWith, onPath } from '../support/requires.js';
import { rsad } from '../support/server.js';

const COMPLETED = {
  'ke\t': 'key',
  'key ex-\tcl\t': 'key ex-data clear',
  'key create k --rot\t': 'key create k --rotate-every',
  'key public k --format j\t': 'key public k --format jwk',
  'key public k --format=op\t': 'key public k --format=openssh',
  'serve --deletion\t': 'serve --deletion-wait',
  'sign key inv\t': 'sign key invoice.pdf',
  'verify k -s inv\t': 'verify k -s invoice.pdf',
  'completion z\t': 'completion zsh',
};

const DRIVER = `
zmodload zsh/zpty
zpty shell "$1"
shift
for line in "$@"; do
  zpty -w shell "$line"
  zpty -r shell output '*<ran*>*' || exit 1
  print -r -- "$output"
done
zpty -d shell`;

/** Stands in for the program, and prints what the shell completed. */
const ECHO = `rsad() { printf '<%s %s>\\n' ran "$*"; }`;
const COMPINIT = 'autoload -U compinit; compinit -u -D';

describeWith('completion', [onPath('zsh', 'zsh'), onPath('bash', 'bash')], () => {
  it.each([
    ['bash', 'source ./_rsad', 'bash --norc --noprofile -i'],
    ['zsh', `${COMPINIT}; source ./_rsad`, 'zsh -f -i'],
    ['zsh', `fpath=($PWD $fpath); ${COMPINIT}`, 'zsh -f -i'],
  ])('works in %s after: %s', async (shell, setup, start) => {
    const cwd = tempDir();
    writeFileSync(join(cwd, '_rsad'), (await rsad(['completion', shell])).stdout);
    writeFileSync(join(cwd, 'invoice.pdf'), '');
    const lines = [`${setup}; ${ECHO}; rsad ready`, ...Object.keys(COMPLETED).map((typed) => `rsad ${typed}`)];
    const { stdout } = spawnSync('zsh', ['-f', '-c', DRIVER, 'driver', start, ...lines], {
      cwd,
      env: { PATH: process.env.PATH, HOME: cwd, TERM: 'xterm' },
      encoding: 'utf8',
      timeout: 20_000,
    });
    expect([...stdout.matchAll(/<ran (.*?)>/g)].map(([, words]) => words)).toEqual([
      'ready',
      ...Object.values(COMPLETED),
    ]);
  });
});
