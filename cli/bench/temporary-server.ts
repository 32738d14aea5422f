import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { dataFiles } from '../../server/config/data-dir.js';
import { CliError } from '../exit-codes.js';

/** How to reach and stop the server that a load test started. */
export interface TemporaryServer {
  address: string;
  http: string;
  /** Absent unless it was started with --transit. */
  transit?: string;
  dataDir: string;
  token: string;
  pid: number;
  /** Ends the process and keeps its directory. */
  halt(): Promise<void>;
  /** Removes the directory too. */
  stop(): Promise<void>;
}

/** A server in its own process, as a real one is, with access checks, metrics and audit on. */
export async function startTemporaryServer(
  args: string[],
  dataDir: string = mkdtempSync(join(tmpdir(), 'rsad-bench-')),
): Promise<TemporaryServer> {
  // The variables of a real server must not point this one at its store. An HSM's are needed to test that HSM.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^RSAD_(?!(PKCS11_(MODULE|TOKEN|PIN_FILE)|MULTIBUFFER_(FORCE|BACK_END))$)/.test(name),
    ),
  );
  const command = createRequire(import.meta.url).resolve('#cli');
  const flags = ['serve', '--data-dir', dataDir, '--listen', '127.0.0.1:0', '--log-level', 'error', ...args];
  // Detached, so that Ctrl-C reaches the tester alone, which then cleans up in order.
  const child = fork(command, flags, { env, execArgv: [], silent: true, detached: true });
  const exited = once(child, 'exit');
  const complaint = (child.stderr as Readable).toArray();
  const halt = async (): Promise<void> => {
    child.kill();
    await exited;
  };
  const stop = async (): Promise<void> => {
    await halt();
    rmSync(dataDir, { recursive: true, force: true });
  };
  for await (const line of createInterface(child.stdout as Readable)) {
    if (!line.includes('"msg":"ready"')) continue;
    const { address, http, transit } = JSON.parse(line);
    setImmediate(() => child.stdout?.resume());
    return {
      address,
      http,
      transit,
      dataDir,
      token: readFileSync(dataFiles(dataDir).adminToken, 'utf8').trim(),
      pid: child.pid as number,
      halt,
      stop,
    };
  }
  await stop();
  throw new CliError(
    `the temporary server did not start: ${(await complaint)
      .join('')
      .replace(/^rsad: /, '')
      .trim()}`,
  );
}
