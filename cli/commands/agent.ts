import { type Command, InvalidArgumentError } from 'commander';
import { standardOutput } from '../../server/telemetry/output.js';
import type { AgentFlags } from '../agent/main.js';
import { modulePath } from '../agent/module-path.js';
import { commaList } from '../arguments.js';
import { CliError } from '../exit-codes.js';
import { printJson } from '../print.js';
import { addConnectionFlags } from '../remote.js';

function keyPatterns(text: string, earlier: string[] = []): string[] {
  const patterns = commaList(text, earlier);
  if (!patterns.every((pattern) => /^[\w.*-]{1,128}$/.test(pattern)))
    throw new InvalidArgumentError("It must be a key's name, in which * stands for any text.");
  return patterns;
}

async function runAgent({ socketDir, key, ...rest }: Partial<AgentFlags>): Promise<void> {
  // Not required options, which Commander would ask of `module-path` too.
  if (!socketDir) throw new CliError('give --socket-dir, the directory for ssh.sock and pkcs11.sock');
  if (!key) throw new CliError('give --key, with the names of the keys to offer, or a pattern such as "web-*"');
  // A signal during the start waits for it.
  const signalled = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  let refresh = (): void => {};
  // Unheard, two of these would end the process, and SIGUSR1 would open Node's inspector on the access token.
  for (const signal of ['SIGHUP', 'SIGUSR1', 'SIGUSR2']) process.on(signal, () => refresh());
  const agent = await (await import('../agent/main.js')).startAgent({ socketDir, key, ...rest });
  refresh = agent.refresh;
  await signalled;
  await agent.stop();
  // Node would wait for ever for a write to a reader that has stalled.
  if (standardOutput.isStuck) process.kill(process.pid, 'SIGKILL');
  process.exit();
}

/** Adds `agent`, and `agent module-path`. */
export function addAgent(program: Command): void {
  const agent = program
    .command('agent')
    .description('offer keys to ssh, git, nginx, OpenSSL and Java on this machine')
    .option('--socket-dir <dir>', 'where to make ssh.sock and pkcs11.sock')
    .option('--key <pattern...>', 'the keys to offer, by name; * stands for any text', keyPatterns)
    .option('--group <name>', 'let this group use the sockets too (default: only this user)');
  addConnectionFlags(agent).action(runAgent);
  agent
    .command('module-path')
    .description("print the PKCS #11 module's path")
    .option('--json', 'print JSON')
    .action((_flags, command: Command) => {
      const path = modulePath();
      if (command.optsWithGlobals().json) printJson({ path });
      else console.log(path);
    });
}
