// The tree of commands.

import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addAgent } from './commands/agent.js';
import { addAuditCommands } from './commands/audit.js';
import { addBench } from './commands/bench.js';
import { addCompletion } from './commands/completion.js';
import { addDoctor } from './commands/doctor.js';
import { addHealth } from './commands/health.js';
import { addJwtCommands } from './commands/jwt.js';
import { addKeyCommands } from './commands/key.js';
import { addKeyAttributeCommands } from './commands/key-attributes.js';
import { addCertificateCommands } from './commands/key-certificates.js';
import { addImportCommands } from './commands/key-import.js';
import { addLifeCycleCommands } from './commands/key-life-cycle.js';
import { addMethodCommands } from './commands/methods.js';
import { addOperationCommands } from './commands/operations.js';
import { addPolicy } from './commands/policy.js';
import { addRecoveryCommands } from './commands/recovery.js';
import { addServe } from './commands/serve.js';
import { addTokenCommands } from './commands/token.js';
import { addExamples } from './examples.js';
import { EXIT_HELP } from './exit-codes.js';

/** Every command, ready to parse. A usage error is thrown, and does not end the process. */
export function buildProgram(): Command {
  const program = new Command('rsad')
    .description('Keeps RSA keys in one place, and signs and decrypts with them over gRPC.')
    .version(createRequire(import.meta.url)('rsad/package.json').version)
    .enablePositionalOptions()
    .showHelpAfterError('(add --help for usage)')
    .addHelpText('after', EXIT_HELP)
    .exitOverride();
  addServe(program);
  addAgent(program);
  const key = program.command('key').description('named keys');
  addKeyCommands(key);
  addImportCommands(key);
  addLifeCycleCommands(key);
  addCertificateCommands(key);
  addKeyAttributeCommands(key);
  addOperationCommands(program);
  addJwtCommands(program);
  addMethodCommands(program);
  addPolicy(program);
  addTokenCommands(program);
  addAuditCommands(program.command('audit').description('the chain of management events'));
  addRecoveryCommands(program);
  addBench(program);
  addHealth(program);
  addDoctor(program);
  addCompletion(program);
  addExamples(program);
  return program;
}
