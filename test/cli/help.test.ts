import { expect, it } from 'vitest';
import { allCommands, fullName } from '../../cli/command-tree.js';
import { examplesOf } from '../../cli/examples.js';
import { buildProgram } from '../../cli/program.js';
import { flagsInWords } from '../../cli/rsa-flags.js';
import { GROUPS } from '../../server/config/settings.js';
import { durationInWords } from '../../server/config/words.js';
import { rsad } from '../support/server.js';

/** Parses a line with the real commands, but runs none. Returns the name of the one that it reached. */
function parse(line) {
  const program = buildProgram();
  let reached = '';
  for (const command of allCommands(program))
    command.action(() => {
      reached = fullName(command);
    });
  program.parse(line.replace(/ > .*/, '').replaceAll('"', '').split(' ').slice(1), { from: 'user' });
  return reached;
}

it.each(allCommands(buildProgram()).map((command) => [fullName(command), command] as const))(
  '%s has examples that parse',
  (name, command) => {
    let help = '';
    command
      .configureOutput({
        writeOut: (text) => {
          help += text;
        },
      })
      .outputHelp();
    expect(examplesOf(command), 'add one to cli/examples.ts').not.toEqual([]);
    for (const line of examplesOf(command)) {
      expect(help).toContain(`\n  ${line}\n`);
      expect(parse(line)).toContain(name);
    }
  },
);

it("groups serve's flags, and gives times in words", async () => {
  const { stdout } = await rsad(['serve', '--help']);
  const headings = stdout.match(/^\S.*(?=:$)/gm);
  expect(headings).toEqual(['Options', ...Object.values(GROUPS), 'Examples']);
  expect(stdout.replace(/\s+/g, ' ')).toContain('can be restored (default: 7 days)');
});

it.each([
  [0, '0 seconds'],
  [0.1, '0.1 seconds'],
  [1, '1 second'],
  [60, '1 minute'],
  [90_061, '1 day 1 hour 1 minute 1 second'],
])('reads %d seconds as %s', (seconds, words) => expect(durationInWords(seconds)).toBe(words));

it('shows a flag that has no name', () => {
  expect([flagsInWords(0), flagsInWords(2 | (1 << 31))]).toEqual(['none', 'CACHE_PUBLIC, 0x80000000']);
});
