// Runs the load against a server, and shows its progress.
import { type ConnectOptions, connect, type RsadClient } from '../../client/index.js';
import { MULTIBUFFER } from '../../server/engines/multibuffer/state.js';
import { printable } from '../print.js';
import { closedLoop, openLoop, UNANSWERED_PER_CONNECTION } from './loops.js';
import { Recorder } from './recorder.js';
import { formatNumber } from './summary.js';
import { TransitTransport } from './transit-transport.js';
import type { BenchFlags, Report, Run, Subject } from './types.js';
import { Workload } from './workload.js';

const SWEEP = [1, 4, 16, 64, 256];
const MAX_TIMELINE_POINTS = 240;

/** Rewrites one line of a terminal. An empty text clears it. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY)
    process.stderr.write(`\r\x1b[K${printable(text).slice(0, (process.stderr.columns || 80) - 1)}`);
}

async function measure(
  workload: Workload,
  flags: BenchFlags,
  label: string,
  concurrency: number,
  signal: AbortSignal,
): Promise<Run> {
  const from = performance.now() + flags.warmup * 1000;
  const recorder = new Recorder(from, from + flags.duration * 1000);
  const stop = (): void => {
    recorder.until = Math.min(recorder.until, performance.now());
  };
  signal.addEventListener('abort', stop);
  const ticker = setInterval(
    () => {
      const point = recorder.tick();
      const figures =
        point &&
        `${point.second.toFixed(0)}/${flags.duration} s, ${formatNumber(point.opsPerSecond)} ops/s, p99 ${formatNumber(point.p99)} ms, ${recorder.errors} errors`;
      showProgress(`${label}: ${figures ?? 'warming up'}`);
    },
    Math.max(500, (flags.duration * 1000) / MAX_TIMELINE_POINTS),
  );
  const call = (n: number): Promise<void> => workload.call(n);
  await (flags.rate
    ? openLoop(call, recorder, flags.rate, UNANSWERED_PER_CONNECTION * flags.connections)
    : closedLoop(call, recorder, concurrency));
  clearInterval(ticker);
  signal.removeEventListener('abort', stop);
  recorder.tick();
  const load = flags.rate ? { concurrency: null, rate: flags.rate } : { concurrency, rate: null };
  return { label, ...load, ratio: null, ...(await workload.checkSamples()), ...recorder.figures() };
}

/** One run for each subject at each level of load. Once `signal` aborts, it returns the runs so far. */
export async function measureAll(
  { transitAddress, ...options }: ConnectOptions & { transitAddress?: string },
  flags: BenchFlags,
  subjects: Subject[],
  signal: AbortSignal,
): Promise<Pick<Report, 'runs' | 'multibuffer'>> {
  // Key generation queues long, and each call holds a key.
  const levels = flags.sweep ? SWEEP : (flags.concurrency ?? [flags.op.every(([name]) => name === 'keygen') ? 4 : 256]);
  const clients: RsadClient[] = [];
  const runs: Run[] = [];
  const transit = transitAddress ? new TransitTransport(transitAddress, options, flags) : undefined;
  const transport = transit ? 'auto' : (flags.transport as ConnectOptions['transport']);
  try {
    // With no retries, so that every refusal shows.
    while (clients.length < flags.connections) clients.push(await connect({ ...options, transport, retryMs: 0 }));
    for (const subject of subjects) {
      const label = subject.method ?? subject.engine ?? 'default';
      const workload = new Workload(clients, flags, subject, signal, transit);
      try {
        showProgress(`${label}: making keys`);
        if (!signal.aborted) await workload.prepare();
        for (const level of levels)
          if (!signal.aborted) runs.push(await measure(workload, flags, label, level, signal));
      } catch (error) {
        if (!signal.aborted) throw error;
      } finally {
        await workload.dispose();
      }
    }
    const usesKernel = runs.some(({ label }) => label === MULTIBUFFER);
    const engines = usesKernel ? await clients[0]?.listEngines().catch(() => []) : [];
    return { runs, multibuffer: engines?.find(({ id }) => id === MULTIBUFFER)?.status ?? null };
  } finally {
    transit?.close();
    for (const client of clients) await client.close();
  }
}
