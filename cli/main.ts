// Runs the command line, and turns a failure into a message and an exit code.
import { CommanderError } from 'commander';
import { RsaError } from '../core/index.js';
import { messageOf } from '../core/internal.js';
import { StartError } from '../server/util/start-error.js';
import { CliError, EXIT, exitCodeOf } from './exit-codes.js';
import { printable } from './print.js';
import { buildProgram } from './program.js';

function report(error: unknown): number {
  // Commander has already said what was wrong.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  const code = error instanceof RsaError ? error.code : undefined;
  const message = messageOf(error);
  if (process.argv.includes('--json')) console.error(JSON.stringify({ error: { code, message } }));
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
  await buildProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
