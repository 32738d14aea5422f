import { accessSync, constants } from 'node:fs';
import { cpus } from 'node:os';
import { dirname } from 'node:path';
import { type ConnectOptions, connect, type RsadClient } from '../../client/index.js';
import { cpuLimit } from '../../server/config/cpu-limit.js';
import { isKernelSize } from '../../server/engines/multibuffer/back-ends.js';
import { MULTIBUFFER } from '../../server/engines/multibuffer/state.js';
import { attempt } from '../../server/util/start-error.js';
import { discover } from '../discovery.js';
import { CliError, EXIT } from '../exit-codes.js';
import { writeOutput } from '../io.js';
import { formatTable, printable, printResult } from '../print.js';
import { checkBaseline, measureBaseline } from './baseline.js';
import { closedLoop, openLoop, UNANSWERED_PER_CONNECTION } from './loops.js';
import { Recorder } from './recorder.js';
import { toHtml } from './report.js';
import { formatNumber, notesOf, rowsOf } from './summary.js';
import { startTemporaryServer } from './temporary-server.js';
import type { BenchFlags, Report, Run, Subject } from './types.js';
import { Workload } from './workload.js';

const SWEEP = [1, 4, 16, 64, 256];
const MAX_TIMELINE_POINTS = 240;

function showProgress(text: string): void {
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

/** With no choice made, a temporary server's default is set beside multibuffer, for keys that its kernel takes. */
function comparesEngines({ method, engine, plugin, bits, primes }: BenchFlags, running: boolean): boolean {
  return !running && !method && !engine && !plugin && isKernelSize(bits) && primes === 2;
}

function subjectsOf(flags: BenchFlags, running: boolean): Subject[] {
  if (comparesEngines(flags, running)) return [{ engine: 'openssl' }, { engine: MULTIBUFFER }];
  const chosen = [
    ...(flags.method ?? []).map((method) => ({ method })),
    ...(flags.engine ?? []).map((engine) => ({ engine })),
  ];
  return chosen.length > 0 ? chosen : [{}];
}

async function measureAll(
  options: ConnectOptions,
  flags: BenchFlags,
  subjects: Subject[],
  signal: AbortSignal,
): Promise<Pick<Report, 'runs' | 'multibuffer'>> {
  // Key generation queues long, and each call holds a key.
  const levels = flags.sweep ? SWEEP : (flags.concurrency ?? [flags.op.every(([name]) => name === 'keygen') ? 4 : 256]);
  const clients: RsadClient[] = [];
  const runs: Run[] = [];
  try {
    // With no retries, so that every refusal shows.
    while (clients.length < flags.connections)
      clients.push(await connect({ ...options, transport: flags.transport, retryMs: 0 }));
    for (const subject of subjects) {
      const label = subject.method ?? subject.engine ?? 'default';
      const workload = new Workload(clients, flags, subject, signal);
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
    for (const client of clients) await client.close();
  }
}

function failuresOf(run: Run, { minOps, maxP99, maxErrors }: BenchFlags): string[] {
  const { opsPerSecond, latencyMs, errors, wrong, operations } = run;
  const failures = [
    wrong > 0 && `${wrong} sampled results were wrong`,
    operations === 0 && 'no call succeeded',
    minOps !== undefined && opsPerSecond < minOps && `${formatNumber(opsPerSecond)} ops/s is below ${minOps}`,
    maxP99 !== undefined && latencyMs.p99 > maxP99 && `a p99 of ${formatNumber(latencyMs.p99)} ms is above ${maxP99}`,
    maxErrors !== undefined && errors > maxErrors && `${errors} errors are more than ${maxErrors}`,
  ];
  return failures.flatMap((failure) =>
    failure ? `${run.label}${run.concurrency ? ` at ${run.concurrency} in flight` : ''}: ${failure}` : [],
  );
}

function describeWork({ op, bits, primes, keys, padding, transport }: BenchFlags): string {
  const mix = op.map(([name, weight]) => (op.length > 1 ? `${name}=${weight}` : name)).join(',');
  return [
    mix,
    `${bits} bits`,
    primes > 2 && `${primes} primes`,
    padding,
    keys > 1 && `${keys} keys`,
    `${transport} transport`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** `running` says to test a server that is already there. Ctrl-C ends the runs early, and still cleans up. */
export async function bench(flags: BenchFlags, running: boolean): Promise<void> {
  if (running && flags.plugin)
    throw new CliError('--plugin is for the temporary server; a running one has loaded its own');
  const version = flags.baseline ? await checkBaseline(flags) : '';
  const { report: page } = flags;
  if (page) await attempt(`write ${page}`, () => accessSync(dirname(page), constants.W_OK));
  const interrupt = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => interrupt.abort());

  const workers = flags.workers ?? cpuLimit();
  const serverFlags = [
    '--workers',
    String(workers),
    '--min-generate-bits',
    '512',
    '--max-generate-bits',
    '16384',
    '--scratch-quota',
    '1000000',
  ];
  const temporary = running
    ? null
    : await startTemporaryServer([...serverFlags, ...(flags.plugin ?? []).flatMap((plugin) => ['--plugin', plugin])]);
  const options = temporary
    ? { address: temporary.address, token: temporary.token, tls: false }
    : await discover(flags);
  const subjects = subjectsOf(flags, running);
  const { runs, multibuffer } = await measureAll(options, flags, subjects, interrupt.signal).finally(async () => {
    await temporary?.stop();
    showProgress('');
  });
  if (runs.length === 0) throw new CliError('interrupted before anything was measured', EXIT.failed);

  if (version) showProgress('running openssl speed');
  const baseline =
    version && !interrupt.signal.aborted ? await measureBaseline(flags, workers, version, interrupt.signal) : null;
  showProgress('');
  for (const run of runs) run.ratio = baseline && Math.round((run.opsPerSecond / baseline.opsPerSecond) * 1000) / 1000;
  // A script that names no engine reads the default's figures, whatever is shown beside them.
  const candidates = comparesEngines(flags, running) ? runs.filter(({ label }) => label === 'openssl') : runs;
  const report: Report = {
    work: describeWork(flags),
    server: temporary ? `A temporary server with ${workers} workers` : `The server at ${options.address}`,
    machine: `${cpus()[0]?.model.trim()}, ${cpuLimit()} CPUs, Node ${process.versions.node}`,
    durationSeconds: flags.duration,
    ...candidates.reduce((best, run) => (run.opsPerSecond > best.opsPerSecond ? run : best)),
    baseline,
    multibuffer,
    failures: [
      ...runs.flatMap((run) => failuresOf(run, flags)),
      ...(interrupt.signal.aborted ? ['the test was interrupted'] : []),
    ],
    runs,
  };
  printResult(
    flags,
    report,
    [`${report.server}: ${report.work}`, '', formatTable(rowsOf(report)), ...notesOf(report)].join('\n'),
  );
  if (page) writeOutput(page, toHtml(report));
  if (report.failures.length > 0) process.exitCode = EXIT.no;
}
