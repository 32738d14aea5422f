// All RSA work goes through here, in three lanes. 'operations' has the signing workers, and takes only what is known to
// be quick. The other two run at a low priority: 'slow' has the other operations, and 'background' the long jobs, such as
// key generation, passphrase derivation and primality tests.

import { randomUUID } from 'node:crypto';
import { BroadcastChannel } from 'node:worker_threads';
import type { Logger } from 'pino';
import type { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import type { Settings } from '../config/settings.js';
import { extraBytesOf } from '../model/key-records.js';
import type { KeySnapshot } from '../model/loaded-key.js';
import type { Requester } from '../model/principals.js';
import type { Change } from '../store/store.js';
import type { Metrics } from '../telemetry/metrics.js';
import { StartError } from '../util/start-error.js';
import { Lane, STOPPING, type Work } from './lane.js';
import { packOperations, unpackOutcomes } from './packing.js';
import {
  type Arguments,
  type Catalog,
  CONTROL,
  fromPlain,
  type JobName,
  type JobResult,
  type Jobs,
  type OperationsResult,
  type Outcome,
  type ProgressReport,
  type Task,
  type WorkerMessage,
} from './protocol.js';
import { Threads, type WorkerLost } from './threads.js';

export interface OperationWork extends Work {
  readonly mergeable: true;
  readonly key: KeySnapshot;
  readonly args: Arguments;
  /** Its key's numbers are such that it may take far longer than its cost says. */
  readonly unusual: boolean;
  done(outcome: Outcome): void;
  /** For work that did not run: checks and queues it afresh. */
  start(): void;
}

interface JobWork extends Work {
  readonly mergeable: false;
  readonly job: JobName;
  readonly input: unknown;
  readonly onProgress: ((stage: number, n: number) => void) | undefined;
  done(value: unknown): void;
}

type LaneName = 'operations' | 'slow' | 'background';

const BACKGROUND_JOBS: ReadonlySet<JobName> = new Set([
  'generate',
  'read',
  'write',
  'check',
  'recoverPrimes',
  'unwrap',
  'requestParts',
  'certificateParts',
  'readChain',
  'readTemplate',
  'moveIn',
  'adopt',
  'destroyObject',
  'listObjects',
]);
/** A 4096-bit signature costs 8. */
const MAX_QUICK_COST = 16;
const BACKGROUND_CAPACITY = 2048;
/** A job's cost grows with its input, which bounds the memory that the queue holds. */
const JOB_BYTES_PER_COST = 16 * 1024;
/** Recovering primes or deriving a key from a passphrase is silent for seconds, and longer at a low priority. */
const BACKGROUND_PATIENCE = 30;
/** How soon a job is told that its caller has left. */
const CALLER_CHECK_MS = 50;
const START_TIMEOUT_MS = 30_000;
/** The watchdog looks this many times in each time limit. */
const CHECKS = 4;

function withOwnBytes(input: object | null): { input: unknown; bytes: number } {
  const entries = Object.entries(input ?? {}).map(([name, value]) => [
    name,
    value instanceof Uint8Array ? new Uint8Array(value) : value,
  ]);
  const { key } = (input ?? {}) as { key?: KeySnapshot };
  const bytes = entries.reduce(
    (sum, [, value]) => sum + (value instanceof Uint8Array ? value.length : 0),
    key ? extraBytesOf(key) : 0,
  );
  return { input: Object.fromEntries(entries), bytes };
}

export class Pool {
  readonly #threads: Record<LaneName, Threads>;
  readonly #lanes: Record<LaneName, Lane<OperationWork | JobWork>>;
  readonly #channel = new BroadcastChannel(randomUUID());
  readonly #listeners = new Map<number, (reports: ProgressReport[]) => void>();
  readonly #settings: Settings;
  readonly #metrics: Metrics;
  readonly #log: Logger;
  /** Marks the keys that this store makes in a device. It is known only once the workers are running. */
  storeId = '';
  #nextJob = 0;
  #lastPlugin = '';
  #state: 'starting' | 'running' | 'closed' = 'starting';

  constructor(settings: Settings, engineSetup: object, metrics: Metrics, log: Logger) {
    this.#settings = settings;
    this.#metrics = metrics;
    this.#log = log;
    const { workers, queueSize } = settings;
    const setup = { ...engineSetup, channel: this.#channel.name };
    const threads = (name: LaneName): Threads =>
      new Threads({
        // One more than any principal may hold.
        count: name === 'operations' ? workers : workers + 1,
        background: name !== 'operations',
        checkMs: Math.min(settings.operationTimeout * 1000, START_TIMEOUT_MS) / CHECKS,
        setup,
        onBusy: (ms) => metrics.addBusyTime(name, ms),
        onMessage: (message) => this.#onMessage(message),
        onIdleDeath: () => this.#lost(name, 'an idle worker died and was replaced'),
      });
    const lane = (name: LaneName, queueSize: number): Lane<OperationWork | JobWork> =>
      new Lane({
        name,
        threads: this.#threads[name],
        queueSize,
        threadsPerOwner: name === 'operations' ? undefined : workers,
        metrics,
        perform: (task) =>
          task[0]?.mergeable ? this.#operate(name, task as OperationWork[]) : this.#runJob(name, task[0] as JobWork),
      });
    this.#threads = { operations: threads('operations'), slow: threads('slow'), background: threads('background') };
    this.#lanes = {
      operations: lane('operations', queueSize * workers),
      slow: lane('slow', queueSize * workers),
      background: lane('background', BACKGROUND_CAPACITY),
    };
    this.#channel.unref();
  }

  /** Waits until every worker has loaded the plugins. */
  async start(): Promise<Catalog> {
    const describe = (): Promise<JobResult> =>
      this.#threads.operations.run({
        build: (control) => ({ control, job: 'describe', input: null, id: 0, storeId: '' }),
        limitMs: () => START_TIMEOUT_MS,
      });
    const results = await Promise.all(Array.from({ length: this.#settings.workers }, describe)).catch(() => {
      throw new StartError(
        this.#lastPlugin
          ? `The plugin ${this.#lastPlugin} hung or ended its worker while loading.`
          : 'A worker thread could not start.',
      );
    });
    for (const result of results) if ('error' in result) throw new StartError(result.error.message);
    this.#state = 'running';
    return (results[0] as { value: Catalog }).value;
  }

  /** False if a thread could not be stopped. */
  async close(): Promise<boolean> {
    if (this.#state === 'closed') return true;
    this.#state = 'closed';
    for (const lane of Object.values(this.#lanes)) lane.close();
    this.#channel.close();
    return (await Promise.all(Object.values(this.#threads).map((threads) => threads.close()))).every(Boolean);
  }

  /** Anyone may have scratch keys, so a principal with no grant gets only the time that others leave. */
  submit(work: OperationWork): void {
    const isSlow = work.unusual || work.cost > MAX_QUICK_COST || !work.caller.principal.hasGrants;
    this.#lanes[isSlow ? 'slow' : 'operations'].submit(work);
  }

  run<N extends JobName>(
    caller: Requester,
    job: N,
    given: Jobs[N][0],
    onProgress?: (stage: number, n: number) => void,
  ): Promise<Jobs[N][1]> {
    const { input, bytes } = withOwnBytes(given);
    return new Promise((done, fail) => {
      const cost = 1 + bytes / JOB_BYTES_PER_COST;
      const isLongDigest = job === 'digest' && cost > MAX_QUICK_COST;
      const quickLane = caller.principal.hasGrants && !isLongDigest ? 'operations' : 'slow';
      this.#lanes[BACKGROUND_JOBS.has(job) ? 'background' : quickLane].submit({
        caller,
        owner: caller.principal.record.id,
        cost,
        deadline: caller.deadline,
        queuedAt: performance.now(),
        mergeable: false,
        predictable: false,
        vector: null,
        job,
        input,
        onProgress,
        done: done as (value: unknown) => void,
        fail,
      });
    });
  }

  /** Resolves when the operations that workers now have on this key have ended. */
  async finishedWith(keyId: string): Promise<void> {
    const tasks = [...this.#lanes.operations.running, ...this.#lanes.slow.running].filter(([task]) =>
      task.some((work) => work.mergeable && work.key.id === keyId),
    );
    await Promise.all(tasks.map(([, finished]) => finished));
  }

  /** Sends queued operations that a change may forbid back through their checks, and has workers drop those keys. */
  onChange(change: Change): void {
    if (change.kind === 'defaults' || change.kind === 'objects' || (change.kind === 'key' && !change.restricts)) return;
    const affected = (work: OperationWork | JobWork): boolean => {
      if (!work.mergeable) return false;
      if (change.kind === 'principal') return work.caller.principal.lapse() !== null;
      return change.kind === 'all' || work.key.id === change.id;
    };
    for (const { queue } of [this.#lanes.operations, this.#lanes.slow])
      for (const work of queue.remove(affected)) (work as OperationWork).start();
    if (change.kind === 'key') void this.#dropFromWorkers(change.id);
  }

  async #dropFromWorkers(keyId: string): Promise<void> {
    await this.finishedWith(keyId);
    if (this.#state !== 'closed') this.#channel.postMessage(keyId);
  }

  #onMessage(message: WorkerMessage): void {
    if (typeof message !== 'object' || message === null) return;
    if ('loading' in message) this.#lastPlugin = message.loading;
    else if ('progress' in message) this.#listeners.get(message.progress.id)?.(message.progress.reports);
    else if ('kernelFailure' in message)
      this.#log.error({ cause: message.kernelFailure }, 'the multibuffer kernel is out of use; OpenSSL takes over');
  }

  #lost(lane: LaneName, how: string, method?: string): RsaError {
    if (this.#state !== 'running') return STOPPING;
    this.#metrics.workerRestarts.inc({ lane });
    this.#log.error({ lane, method, cause: how }, 'lost a worker');
    return rsaError('RSAD_R_WORKER_FAILED', how);
  }

  async #operate(lane: LaneName, task: OperationWork[]): Promise<void> {
    const limit = this.#settings.operationTimeout * 1000;
    const operations = packOperations(task);
    let result: OperationsResult;
    try {
      result = await this.#threads[lane].run({
        build: (control) => ({ control, operations }),
        transferList: task.length > 16 ? [operations.bytes.buffer as ArrayBuffer] : undefined,
        limitMs: () => limit,
        predictable: lane === 'operations' && task.every(({ predictable }) => predictable),
      });
    } catch (error) {
      // Only the operation that was running is to blame. Repeating the others is harmless.
      const { message, position } = error as WorkerLost;
      for (const [i, work] of task.entries()) {
        if (i === position) work.fail(this.#lost(lane, message, work.key.method));
        else work.start();
      }
      return;
    }
    for (const [method, count] of result.batched) this.#metrics.batched.inc({ method }, count);
    this.#metrics.workerKeyLookups.miss += result.keysLoaded;
    this.#metrics.workerKeyLookups.hit += task.length - result.keysLoaded;
    unpackOutcomes(result).forEach((outcome, i) => void task[i]?.done(outcome));
  }

  async #runJob(lane: LaneName, { job, input, caller, onProgress, done, fail }: JobWork): Promise<void> {
    const id = ++this.#nextJob;
    const limit = this.#settings.operationTimeout * 1000;
    const patience = (): number => (lane === 'background' && !caller.isGone() ? limit * BACKGROUND_PATIENCE : limit);
    let heard = 0;
    let watchCaller: NodeJS.Timeout | undefined;
    try {
      const build = (control: Int32Array): Task => {
        watchCaller = setInterval(
          () => Atomics.store(control, CONTROL.cancelled, Number(caller.isGone())),
          CALLER_CHECK_MS,
        );
        this.#listeners.set(id, (reports) => {
          heard += reports.length;
          for (const [stage, n] of reports) onProgress?.(stage, n);
        });
        return { control, job, input, id, storeId: this.storeId };
      };
      const result = await this.#threads[lane].run<JobResult>({ build, limitMs: patience });
      for (const [stage, n] of result.reports?.slice(heard) ?? []) onProgress?.(stage, n);
      if ('error' in result) fail(fromPlain(result.error));
      else done(result.value);
    } catch (error) {
      fail(this.#lost(lane, (error as WorkerLost).message));
    } finally {
      clearInterval(watchCaller);
      this.#listeners.delete(id);
    }
  }
}
