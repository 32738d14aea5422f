// The transit API beside gRPC: the same signatures on the same server, from `rsad bench`'s own workload.
import { readFileSync } from 'node:fs';
import { closedLoop } from '../../cli/bench/loops.js';
import { Recorder } from '../../cli/bench/recorder.js';
import type { TemporaryServer } from '../../cli/bench/temporary-server.js';
import { TransitTransport } from '../../cli/bench/transit-transport.js';
import type { BenchFlags } from '../../cli/bench/types.js';
import { Workload } from '../../cli/bench/workload.js';
import type * as Client from '../../client/index.js';
import { interleaved } from './tester.js';
import { built, SECONDS, type Table, withServer } from './tools.js';

/** V8 goes on compiling, in the tester and the server, for about this long. */
const WARM_UP_SECONDS = 4 * SECONDS;
/** For the queues to fill. */
const RAMP_MS = 300;

/** Calls of one transport that are ready to be measured. */
interface Load {
  run(seconds?: number): Promise<{ rate: number; mainThreadMicroseconds: number }>;
  close(): Promise<void>;
}

interface Comparison {
  name: string;
  target: string;
  transit: 'transit' | 'transit-batch';
  grpc: 'auto' | 'unary';
  inFlight: number;
}

const COMPARISONS: Comparison[] = [
  {
    name: "batch_input, to the gRPC client's rate",
    target: '≥ 0.8',
    transit: 'transit-batch',
    grpc: 'auto',
    inFlight: 256,
  },
  { name: "single requests, to unary gRPC's rate", target: '≥ 0.9', transit: 'transit', grpc: 'unary', inFlight: 64 },
];

/** From /proc, so on Linux only. */
function mainThreadNanoseconds({ pid }: TemporaryServer): number {
  return Number(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, 'utf8').split(' ')[0]);
}

async function openLoad(
  server: TemporaryServer,
  { transport, engine, inFlight }: { transport: BenchFlags['transport']; engine: string; inFlight: number },
): Promise<Load> {
  const { connect } = await built<typeof Client>('client');
  const options = { address: server.address, token: server.token, retryMs: 0 };
  const client = await connect({ ...options, transport: transport === 'unary' ? 'unary' : 'auto' });
  const flags = { op: [['sign', 1]], bits: 2048, primes: 2, keys: 1, transport } as unknown as BenchFlags;
  const transit = transport.startsWith('transit')
    ? new TransitTransport(server.transit ?? '', options, flags)
    : undefined;
  const workload = new Workload([client], flags, { engine }, new AbortController().signal, transit);
  const run: Load['run'] = async (seconds = SECONDS) => {
    const from = performance.now() + RAMP_MS;
    const recorder = new Recorder(from, from + seconds * 1000);
    const before = mainThreadNanoseconds(server);
    let calls = 0;
    await closedLoop(() => workload.call(calls++), recorder, inFlight);
    const mainThreadMicroseconds = (mainThreadNanoseconds(server) - before) / calls / 1000;
    if ((await workload.checkSamples()).wrong > 0) throw new Error('A sampled result was wrong.');
    if (recorder.errors > 0) throw new Error(`Calls failed: ${JSON.stringify(recorder.figures().errorsByReason)}`);
    return { rate: recorder.figures().opsPerSecond, mainThreadMicroseconds };
  };
  const close = async (): Promise<void> => {
    await workload.dispose();
    transit?.close();
    await client.close();
  };
  await workload.prepare();
  await run(WARM_UP_SECONDS);
  return { run, close };
}

async function compare(table: Table, server: TemporaryServer, engine: string, comparison: Comparison): Promise<void> {
  const { name, target, inFlight } = comparison;
  const ours = await openLoad(server, { transport: comparison.transit, engine, inFlight });
  const grpc = await openLoad(server, { transport: comparison.grpc, engine, inFlight });
  const timeRow = (transport: string): string =>
    `Transit, ${engine}: the main thread's µs a signature, by ${transport}`;
  const grpcRate = async (): Promise<number> => {
    const { rate, mainThreadMicroseconds } = await grpc.run();
    table.add(timeRow(`gRPC (${comparison.grpc})`), '', mainThreadMicroseconds);
    return rate;
  };
  try {
    for await (const [{ rate, mainThreadMicroseconds }, baseline] of interleaved(ours.run, grpcRate)) {
      table.add(timeRow(comparison.transit), '', mainThreadMicroseconds);
      table.add(`Transit, ${engine}: ${name}`, target, rate / baseline);
    }
  } finally {
    await ours.close();
    await grpc.close();
  }
}

/** 2048-bit signatures, in batches and alone, on both built-in engines. */
export function transit(table: Table): Promise<void> {
  return withServer(['--transit', '127.0.0.1:0'], async (server) => {
    for (const engine of ['openssl', 'multibuffer'])
      for (const comparison of COMPARISONS) await compare(table, server, engine, comparison);
  });
}
