// Runs the command line, and turns a failure into a message and an exit code.
import { CommanderError } from 'commander';
import { RsaError } from '../core/index.js';
import { messageOf } from '../core/internal.js';
import { StartError } from '../server/util/start-error.js';
import { allCommands } from './command-tree.js';
import { CliError, EXIT, exitCodeOf } from './exit-codes.js';
import { moveLeadingFlags } from './leading-flags.js';
import { printable } from './print.js';
import { buildProgram } from './program.js';

const wantsJson = process.argv.includes('--json');

function reportUsage({ exitCode, code, message }: CommanderError): number {
  if (exitCode === 0) return EXIT.ok;
  // Without --json, Commander has already said what was wrong.
  if (wantsJson) {
    const text =
      code === 'commander.help' ? 'a command is missing; add --help for usage' : message.replace(/^error: /, '');
    console.error(JSON.stringify({ error: { message: text } }));
  }
  return EXIT.usage;
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return reportUsage(error);
  const code = error instanceof RsaError ? error.code : undefined;
  const message = messageOf(error);
  if (wantsJson) console.error(JSON.stringify({ error: { code, message } }));
  else console.error(`rsad: ${printable(message)}${code ? ` (${code})` : ''}`);
  if (error instanceof RsaError) return exitCodeOf(error);
  if (error instanceof CliError) return error.exitCode;
  if (error instanceof StartError) return error.isTemporary ? EXIT.unavailable : EXIT.usage;
  return EXIT.failed;
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') process.exitCode = report(error);
});

try {
  const program = buildProgram();
  if (wantsJson) for (const command of allCommands(program)) command.configureOutput({ writeErr: () => {} });
  await program.parseAsync(moveLeadingFlags(process.argv.slice(2)), { from: 'user' });
} catch (error) {
  process.exitCode = report(error);
}
