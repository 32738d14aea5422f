// A Piscina pool with a watchdog, in which a thread can hold its next task while it runs one.
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { Piscina, type PiscinaTask, queueOptionsSymbol } from 'piscina';
import type { Capacity } from './lane.js';
import { CONTROL, type PoolSetup, type Task, type WorkerMessage } from './protocol.js';

/** How to make a set of threads. */
export interface ThreadOptions {
  count: number;
  /** Its threads run at a low priority, and exist only while they are needed. */
  background: boolean;
  /** How often the watchdog looks. */
  checkMs: number;
  setup: PoolSetup;
  onMessage(message: WorkerMessage): void;
  onIdleDeath(): void;
  /** Told how long each task had its thread. */
  onBusy(ms: number): void;
}

/** One task, as it is handed in. */
export interface RunOptions {
  /** Makes the message, given the array through which the worker reports on it. */
  build(control: Int32Array): Task;
  /** Memory in the message that the worker is to have in place of a copy. */
  transferList?: ArrayBuffer[];
  /** How long it may make no progress. */
  limitMs(): number;
  /** It ends soon, so it may wait behind another such task, and another behind it. */
  predictable?: boolean;
}

/** A task's worker died, or hung and was replaced. */
export class WorkerLost extends Error {
  /** The position of the operation that was running, or null if the task was still waiting behind another. */
  readonly position: number | null;

  constructor(how: string, position: number | null) {
    super(how);
    this.position = position;
  }
}

/** A task that was handed to Piscina. */
interface Run {
  readonly options: RunOptions;
  readonly control: Int32Array;
  readonly signal: EventEmitter;
  /** Its thread's id, once it has one. */
  thread: number | null;
  /** When it got its thread to itself. Null while it is behind another. */
  startedAt: number | null;
  heartbeat: number;
  silentMs: number;
  hung: boolean;
}

const BACKGROUND_IDLE_MS = 30_000;
const BACKGROUND_NICENESS = 15;
const CLOSE_MS = 1000;
/** Before its first beat, a task may be waiting for a new worker to start. */
const FIRST_BEAT_MS = 30_000;

/** Runs tasks on worker threads. */
export class Threads implements Capacity {
  readonly count: number;
  readonly #options: ThreadOptions;
  readonly #piscina: Piscina;
  readonly #watchdog: NodeJS.Timeout;
  readonly #runs = new Set<Run>();
  /** By thread, the task that it runs and perhaps its next. The thread that has been at its task longest comes first. */
  readonly #busy = new Map<number, Run[]>();
  readonly #spareControls: Int32Array[] = [];
  /** The tasks that wait in Piscina for a thread to start. */
  #unplaced = 0;
  #watching = false;

  constructor(options: ThreadOptions) {
    const { count, background } = options;
    this.count = count;
    this.#options = options;
    this.#piscina = new Piscina({
      filename: createRequire(import.meta.url).resolve('#worker'),
      minThreads: background ? 0 : count,
      maxThreads: count,
      concurrentTasksPerWorker: 2,
      loadBalancer: (task, workers) => this.#place(task, workers),
      idleTimeout: background ? BACKGROUND_IDLE_MS : Number.POSITIVE_INFINITY,
      niceIncrement: background && process.platform === 'linux' ? BACKGROUND_NICENESS : 0,
      // A worker that waits in Atomics.wait would run no plugin's timers, and hear of no destroyed key.
      atomics: 'disabled',
      recordTiming: false,
      // The host program's flags, such as --input-type or a loader, are not meant for workers.
      execArgv: [],
      // A worker's garbage is small and short-lived; V8's default would hold 48 MB for it in each.
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
      workerData: options.setup,
    });
    this.#piscina.on('message', options.onMessage).on('error', options.onIdleDeath);
    this.#watchdog = setTimeout(() => this.#watch(), options.checkMs).unref();
  }

  get idle(): number {
    return Math.max(this.count - this.#busy.size - this.#unplaced, 0);
  }

  get takesTaskAhead(): boolean {
    return this.#unplaced === 0 && this.#threadWithRoom() !== null;
  }

  /** Fails with WorkerLost. Nothing but the watchdog aborts a task, since that always costs the worker. */
  async run<T>(options: RunOptions): Promise<T> {
    const control = (this.#spareControls.pop() ?? new Int32Array(new SharedArrayBuffer(12))).fill(0);
    const signal = new EventEmitter();
    const run: Run = {
      options,
      control,
      signal,
      thread: null,
      startedAt: null,
      heartbeat: 0,
      silentMs: 0,
      hung: false,
    };
    this.#runs.add(run);
    this.#unplaced++;
    if (!this.#watching) this.#watchdog.refresh();
    this.#watching = true;
    try {
      // The symbol reaches the load balancer, and is not posted.
      const task = Object.assign(options.build(control), { [queueOptionsSymbol]: run });
      const result = await this.#piscina.run(task, { signal, transferList: options.transferList });
      this.#spareControls.push(control);
      return result;
    } catch {
      // The cause is not passed on: an uncaught error from a plugin may quote anything.
      const how = run.hung
        ? `it made no progress for ${run.silentMs / 1000} s, so its worker was replaced`
        : 'its worker died and was replaced';
      const neverBegan = options.predictable && run.thread !== null && Atomics.load(control, CONTROL.heartbeat) === 0;
      throw new WorkerLost(how, neverBegan ? null : Atomics.load(control, CONTROL.current));
    } finally {
      this.#release(run);
    }
  }

  /** False if a thread is stuck in native code, where nothing can stop it. */
  close(): Promise<boolean> {
    clearTimeout(this.#watchdog);
    return Promise.race([this.#piscina.destroy().then(() => true), sleep(CLOSE_MS, false, { ref: false })]);
  }

  #threadWithRoom(): number | null {
    for (const [thread, runs] of this.#busy) if (runs.length === 1 && runs[0]?.options.predictable) return thread;
    return null;
  }

  /** Piscina's own balancer gives a thread only one task that can be aborted. */
  #place<Worker extends { id: number; currentUsage: number }>(task: PiscinaTask, workers: Worker[]): Worker | null {
    const run = task[queueOptionsSymbol] as Run;
    const behind = run.options.predictable ? this.#threadWithRoom() : null;
    const worker = workers.find(({ currentUsage }) => currentUsage === 0) ?? workers.find(({ id }) => id === behind);
    if (!worker) return null;
    const runs = this.#busy.get(worker.id) ?? [];
    if (runs.length === 0) run.startedAt = performance.now();
    runs.push(run);
    this.#busy.set(worker.id, runs);
    run.thread = worker.id;
    this.#unplaced--;
    return worker;
  }

  #release(run: Run): void {
    this.#runs.delete(run);
    if (run.thread === null) {
      this.#unplaced--;
      return;
    }
    const now = performance.now();
    this.#options.onBusy(now - (run.startedAt ?? now));
    const rest = (this.#busy.get(run.thread) ?? []).filter((other) => other !== run);
    this.#busy.delete(run.thread);
    if (!rest[0]) return;
    rest[0].startedAt ??= now;
    this.#busy.set(run.thread, rest);
  }

  /** Aborts each task that has been silent for too long. It sleeps while there is none to watch. */
  #watch(): void {
    for (const run of this.#runs) {
      const heartbeat = Atomics.load(run.control, CONTROL.heartbeat);
      run.silentMs = heartbeat === run.heartbeat ? run.silentMs + this.#options.checkMs : 0;
      run.heartbeat = heartbeat;
      run.hung = run.silentMs >= Math.max(run.options.limitMs(), heartbeat === 0 ? FIRST_BEAT_MS : 0);
      if (run.hung) run.signal.emit('abort');
    }
    this.#watching = this.#runs.size > 0;
    if (this.#watching) this.#watchdog.refresh();
  }
}
