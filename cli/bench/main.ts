// `rsad bench` from start to end: find or start a server, measure, and report.
import { accessSync, constants } from 'node:fs';
import { cpus } from 'node:os';
import { dirname } from 'node:path';
import { cpuLimit } from '../../server/config/cpu-limit.js';
import { defaultDataDir } from '../../server/config/settings.js';
import { isKernelSize } from '../../server/engines/multibuffer/back-ends.js';
import { MULTIBUFFER } from '../../server/engines/multibuffer/state.js';
import { attempt } from '../../server/util/start-error.js';
import { discover, reachableAddress, runningServer } from '../discovery.js';
import { CliError, EXIT } from '../exit-codes.js';
import { writeOutput } from '../io.js';
import { formatTable, printResult } from '../print.js';
import { checkBaseline, measureBaseline } from './baseline.js';
import { measureAll, showProgress } from './measure.js';
import { toHtml } from './report.js';
import { formatNumber, notesOf, rowsOf } from './summary.js';
import { startTemporaryServer } from './temporary-server.js';
import type { BenchFlags, Report, Run, Subject } from './types.js';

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

/** Whether the calls go to the transit API. Refuses the flags that cannot go with that choice. */
function usesTransit({ transport, transitAddress, op }: BenchFlags, running: boolean): boolean {
  const isTransit = transport.startsWith('transit');
  if (transitAddress && !(isTransit && running))
    throw new CliError('--transit-address needs a running server, and --transport transit or transit-batch');
  if (isTransit && op.some(([name]) => name === 'jwt' || name === 'keygen'))
    throw new CliError('the transit transports measure only sign, verify, encrypt and decrypt');
  return isTransit;
}

/** A server that was found by its data directory has announced its own. */
function runningTransit({ transitAddress, address, dataDir }: BenchFlags): string {
  if (transitAddress) return transitAddress;
  const announced = address ? undefined : runningServer(dataDir || defaultDataDir())?.transit;
  if (announced) return reachableAddress(announced);
  throw new CliError('give --transit-address, which is where the server was started with --transit');
}

/** `running` says to test a server that is already there. Ctrl-C ends the runs early, and still cleans up. */
export async function bench(flags: BenchFlags, running: boolean): Promise<void> {
  if (running && flags.plugin)
    throw new CliError('--plugin is for the temporary server; a running one has loaded its own');
  const isTransit = usesTransit(flags, running);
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
    ...(isTransit ? ['--transit', '127.0.0.1:0'] : []),
  ];
  const temporary = running
    ? null
    : await startTemporaryServer([...serverFlags, ...(flags.plugin ?? []).flatMap((plugin) => ['--plugin', plugin])]);
  const options = temporary
    ? { address: temporary.address, token: temporary.token, tls: false }
    : await discover(flags);
  const transitAddress = isTransit ? (temporary?.transit ?? runningTransit(flags)) : undefined;
  const subjects = subjectsOf(flags, running);
  const { runs, multibuffer } = await measureAll(
    { ...options, transitAddress },
    flags,
    subjects,
    interrupt.signal,
  ).finally(async () => {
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
