import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { RsaError } from '../core/index.js';
import { messageOf } from '../core/internal.js';
import { StartError } from '../server/util/start-error.js';
import { addAdminCommands } from './commands/admin.js';
import { addBench } from './commands/bench.js';
import { addHealth } from './commands/health.js';
import { addKeyCommands } from './commands/key.js';
import { addLifeCycleCommands } from './commands/key-life-cycle.js';
import { addKeyAttributeCommands, addMethodCommands } from './commands/methods.js';
import { addOperationCommands } from './commands/operations.js';
import { addServe } from './commands/serve.js';
import { CliError, EXIT, EXIT_HELP, exitCodeOf } from './exit-codes.js';
import { printable } from './print.js';

function buildProgram(): Command {
  const program = new Command('rsad')
    .description('Keeps RSA keys in one place, and signs and decrypts with them over gRPC.')
    .version(createRequire(import.meta.url)('rsad/package.json').version)
    .enablePositionalOptions()
    .showHelpAfterError('(add --help for usage)')
    .addHelpText('after', EXIT_HELP)
    .exitOverride();
  addServe(program);
  const key = program.command('key').description('named keys');
  addKeyCommands(key);
  addLifeCycleCommands(key);
  addKeyAttributeCommands(key);
  addOperationCommands(program);
  addMethodCommands(program);
  addAdminCommands(program);
  addBench(program);
  addHealth(program);
  return program;
}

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
