// What rsad is measured against: the faster of the system's OpenSSL and Node 24's, on the same cores.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { opensslSpeed } from '../../cli/bench/baseline.js';
import { CPUS, run } from './tools.js';

const SECONDS = 1;

/** Operations a second. */
export type Rates = Record<'sign' | 'verify', number>;

async function installNode24(): Promise<string> {
  const directory = mkdtempSync(join(tmpdir(), 'rsad-node-'));
  process.on('exit', () => rmSync(directory, { recursive: true, force: true }));
  await run('npm', ['install', '--prefix', directory, `node-linux-${process.arch}@24`]);
  const name = readdirSync(join(directory, 'node_modules')).find((entry) => entry.startsWith('node-linux')) ?? '';
  return join(directory, 'node_modules', name, 'bin', 'node');
}

let node24: Promise<string> | undefined;

/** The program that BENCHMARK_NODE24 names, or else one from the npm registry. */
export function node24Path(): Promise<string> {
  node24 ??= process.env.BENCHMARK_NODE24 ? Promise.resolve(process.env.BENCHMARK_NODE24) : installNode24();
  return node24;
}

const keys = new Map<number, Promise<string>>();

/** One key for each size, since making one takes longer than the measurement. */
function keyOf(bits: number): Promise<string> {
  if (!keys.has(bits))
    keys.set(
      bits,
      run('openssl', ['genrsa', String(bits)]).then(({ stdout }) => stdout),
    );
  return keys.get(bits) as Promise<string>;
}

async function node24Speed(bits: number, processes: number): Promise<Rates> {
  const [node, env] = [await node24Path(), { ...process.env, KEY: await keyOf(bits) }];
  const one = async (): Promise<Rates> =>
    JSON.parse((await run(node, ['scripts/benchmark/node-speed.cjs', String(SECONDS)], { env })).stdout);
  const all = await Promise.all(Array.from({ length: processes }, one));
  return {
    sign: all.reduce((sum, { sign }) => sum + sign, 0),
    verify: all.reduce((sum, { verify }) => sum + verify, 0),
  };
}

/** Measures both, and takes the higher of each rate. */
export async function fastestOpenssl(bits: number, processes: number = CPUS): Promise<Rates> {
  const [system, node] = [await opensslSpeed(bits, processes, SECONDS), await node24Speed(bits, processes)];
  return { sign: Math.max(system.sign, node.sign), verify: Math.max(system.verify, node.verify) };
}
