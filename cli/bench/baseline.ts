import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { CliError } from '../exit-codes.js';
import type { Baseline, BenchFlags } from './types.js';

const SIZES = [512, 1024, 2048, 3072, 4096, 7680, 15360];

async function openssl(args: string[], signal?: AbortSignal): Promise<string> {
  try {
    return (await promisify(execFile)('openssl', args, { signal })).stdout;
  } catch (error) {
    throw new CliError(
      (error as NodeJS.ErrnoException).code === 'ENOENT'
        ? '--baseline needs the openssl command'
        : `"openssl ${args.join(' ')}" failed`,
    );
  }
}

/** Private and public operations a second, in `processes` processes at once. */
export async function opensslSpeed(
  bits: number,
  processes: number,
  seconds: number,
  signal?: AbortSignal,
): Promise<{ sign: number; verify: number; command: string }> {
  const args = ['speed', '-seconds', String(Math.ceil(seconds)), '-multi', String(processes), `rsa${bits}`];
  const table = await openssl(args, signal);
  // The columns differ between versions, so they are found by their headings.
  const headings = /^.*sign\/s.*$/m.exec(table)?.[0].trim().split(/\s+/) ?? [];
  const values = /^rsa +\d+ bits(.*)$/m.exec(table)?.[1]?.trim().split(/\s+/) ?? [];
  const [sign, verify] = ['sign/s', 'verify/s'].map((heading) => Number(values[headings.indexOf(heading)]));
  if (!sign || !verify) throw new CliError('the output of "openssl speed" has no RSA figures');
  return { sign, verify, command: `openssl ${args.join(' ')}` };
}

/** Fails now, not after the runs. Returns OpenSSL's version. */
export async function checkBaseline({ bits, op }: BenchFlags): Promise<string> {
  if (!SIZES.includes(bits))
    throw new CliError(`--baseline needs a size that "openssl speed" has: ${SIZES.join(', ')}`);
  if (op.some(([name]) => name === 'keygen')) throw new CliError('--baseline cannot measure keygen');
  return (await openssl(['version'])).replace(/ \(.*|\n/s, '');
}

/** What OpenSSL would make of the same mix, on two-prime keys. */
export async function measureBaseline(
  { bits, op, duration }: BenchFlags,
  processes: number,
  version: string,
  signal: AbortSignal,
): Promise<Baseline> {
  const { sign, verify, command } = await opensslSpeed(bits, processes, Math.min(duration, 10), signal);
  const seconds = op.reduce(
    (sum, [name, weight]) => sum + weight / (name === 'verify' || name === 'encrypt' ? verify : sign),
    0,
  );
  return {
    opsPerSecond: Math.round((op.reduce((sum, [, weight]) => sum + weight, 0) / seconds) * 10) / 10,
    command,
    version,
  };
}
