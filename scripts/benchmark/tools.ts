import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { startTemporaryServer, type TemporaryServer } from '../../cli/bench/temporary-server.js';
import type * as Client from '../../client/index.js';
import { cpuLimit } from '../../server/config/cpu-limit.js';

export const CPUS: number = cpuLimit();
export const ROUNDS: number = Number(process.env.BENCHMARK_ROUNDS ?? 7);
export const SECONDS: number = Number(process.env.BENCHMARK_SECONDS ?? 2);
export const run = promisify(execFile);

/** The built package, as users have it. The name is in a variable so that type checking needs no build. */
export function built<T>(entry: 'client' | 'core'): Promise<T> {
  return import(`rsad/${entry}`);
}

export async function clientOf({ address, token }: TemporaryServer): Promise<Client.RsadClient> {
  return (await built<typeof Client>('client')).connect({ address, token });
}

export async function withServer<T>(args: string[], work: (server: TemporaryServer) => Promise<T>): Promise<T> {
  const server = await startTemporaryServer(args);
  try {
    return await work(server);
  } finally {
    await server.stop();
  }
}

export async function timed<T>(work: () => T | Promise<T>): Promise<[ms: number, result: T]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

export async function metric({ http }: TemporaryServer, name: string): Promise<number> {
  const text = await (await fetch(`http://${http}/metrics`)).text();
  return Number(
    text
      .split('\n')
      .find((line) => line.startsWith(`${name} `))
      ?.slice(name.length),
  );
}

/** From /proc, so on Linux only. */
export function memoryMb({ pid }: TemporaryServer, field: 'VmRSS' | 'VmHWM'): number {
  return Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

/** Gathers each figure's values over the rounds, and prints the medians as a Markdown table. */
export class Table {
  readonly #rows = new Map<string, { target: string; values: number[] }>();

  add(name: string, target: string, value: number): void {
    const row = this.#rows.get(name) ?? { target, values: [] };
    row.values.push(value);
    this.#rows.set(name, row);
    console.error(`${name}: ${value.toFixed(2)}`);
  }

  async addRatios(name: string, target: string, rounds: AsyncIterable<[number, number]>): Promise<void> {
    for await (const [figure, baseline] of rounds) this.add(name, target, figure / baseline);
  }

  print(): void {
    const show = (value: number): string =>
      value >= 100 ? Math.round(value).toLocaleString('en-US') : value.toFixed(2);
    console.log('| Figure | Target | Median | Range |\n|---|---|---|---|');
    for (const [name, { target, values }] of this.#rows) {
      const range = values.length > 1 ? `${show(Math.min(...values))} to ${show(Math.max(...values))}` : '';
      console.log(`| ${name} | ${target} | ${show(median(values))} | ${range} |`);
    }
  }
}
