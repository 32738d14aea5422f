// `rsad bench`'s own workload and loops, kept warm in this process, so that short runs can alternate with their baseline.
import { closedLoop, openLoop, UNANSWERED_PER_CONNECTION } from '../../cli/bench/loops.js';
import { type Figures, Recorder } from '../../cli/bench/recorder.js';
import type { TemporaryServer } from '../../cli/bench/temporary-server.js';
import type { BenchFlags, Subject } from '../../cli/bench/types.js';
import { Workload } from '../../cli/bench/workload.js';
import type * as Client from '../../client/index.js';
import { built, ROUNDS, SECONDS } from './tools.js';

/** V8 goes on compiling, in the tester and the server, for about this long. */
const WARM_UP_SECONDS = 8;
/** For the queues to fill. */
const RAMP_SECONDS = 0.3;

export type Work = Partial<Pick<BenchFlags, 'op' | 'bits' | 'keys'>> &
  Subject & { inFlight: number; tls?: Client.TlsOptions; warmUp?: number };

export interface Tester {
  /** A closed loop, or with `rate` an open one. */
  run(options?: { rate?: number; seconds?: number; ramp?: number }): Promise<Figures>;
  rate(): Promise<number>;
}

/** A tester whose keys are made and whose code is warm. */
export async function openTester(server: TemporaryServer, work: Work): Promise<Tester & { close(): Promise<void> }> {
  const { connect } = await built<typeof Client>('client');
  const { inFlight, tls, engine } = work;
  const options = { address: server.address, token: server.token, tls, retryMs: 0 };
  const client = await connect(options);
  const flags = { op: [['sign', 1]], bits: 2048, primes: 2, keys: 1, ...work } as unknown as BenchFlags;
  const workload = new Workload([client], flags, { engine }, new AbortController().signal);
  const call = (n: number): Promise<void> => workload.call(n);
  const run: Tester['run'] = async ({ rate, seconds = SECONDS, ramp = RAMP_SECONDS } = {}) => {
    const from = performance.now() + ramp * 1000;
    const recorder = new Recorder(from, from + seconds * 1000);
    await (rate ? openLoop(call, recorder, rate, UNANSWERED_PER_CONNECTION) : closedLoop(call, recorder, inFlight));
    if ((await workload.checkSamples()).wrong > 0) throw new Error('A sampled result was wrong.');
    if (!rate && recorder.errors > 0)
      throw new Error(`Calls failed: ${JSON.stringify(recorder.figures().errorsByReason)}`);
    return recorder.figures();
  };
  const close = async (): Promise<void> => {
    await workload.dispose();
    await client.close();
  };
  await workload.prepare();
  await run({ seconds: work.warmUp ?? WARM_UP_SECONDS });
  return { run, rate: async () => (await run()).opsPerSecond, close };
}

/** Closes the tester after `use`. */
export async function withTester<T>(
  server: TemporaryServer,
  work: Work,
  use: (tester: Tester) => Promise<T>,
): Promise<T> {
  const tester = await openTester(server, work);
  try {
    return await use(tester);
  } finally {
    await tester.close();
  }
}

/** Each round's figure, with the mean of the baseline just before and just after it, which cancels a steady drift. */
export async function* interleaved<T>(
  subject: () => Promise<T>,
  baseline: () => Promise<number>,
): AsyncGenerator<[T, number]> {
  let before = await baseline();
  for (let round = 0; round < ROUNDS; round++) {
    const [figure, after] = [await subject(), await baseline()];
    yield [figure, (before + after) / 2];
    before = after;
  }
}
