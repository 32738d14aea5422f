// A Piscina pool with a watchdog.
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { CONTROL, type Task, type WorkerMessage, type WorkerSetup } from './protocol.js';

export interface ThreadOptions {
  count: number;
  /** Its threads run at a low priority, and exist only while they are needed. */
  background: boolean;
  setup: WorkerSetup;
  onMessage(message: WorkerMessage): void;
  onIdleDeath(): void;
}

export class WorkerLost extends Error {
  /** The position of the operation that was running. */
  readonly position: number;

  constructor(how: string, position: number) {
    super(how);
    this.position = position;
  }
}

/** The watchdog looks this many times in each limit. */
const CHECKS = 4;
const BACKGROUND_IDLE_MS = 30_000;
const BACKGROUND_NICENESS = 10;
const CLOSE_MS = 1000;

export class Threads {
  readonly #piscina: Piscina;
  readonly #spareControls: Int32Array[] = [];

  constructor({ count, background, setup, onMessage, onIdleDeath }: ThreadOptions) {
    this.#piscina = new Piscina({
      filename: createRequire(import.meta.url).resolve('#worker'),
      minThreads: background ? 0 : count,
      maxThreads: count,
      idleTimeout: background ? BACKGROUND_IDLE_MS : Number.POSITIVE_INFINITY,
      niceIncrement: background && process.platform === 'linux' ? BACKGROUND_NICENESS : 0,
      // A worker that waits in Atomics.wait would run no plugin's timers, and hear of no destroyed key.
      atomics: 'disabled',
      recordTiming: false,
      // The host program's flags, such as --input-type or a loader, are not meant for workers.
      execArgv: [],
      // A worker's garbage is small and short-lived; V8's default would hold 48 MB for it in each.
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
      workerData: setup,
    });
    this.#piscina.on('message', onMessage).on('error', onIdleDeath);
  }

  /**
   * Fails with WorkerLost if the worker dies, or makes no progress for `limitMs()`, in which case it is replaced.
   * Nothing else aborts a task, since that always costs the worker.
   */
  async run<T>(build: (control: Int32Array) => Task, checkMs: number, limitMs: () => number): Promise<T> {
    const control = (this.#spareControls.pop() ?? new Int32Array(new SharedArrayBuffer(12))).fill(0);
    const signal = new EventEmitter();
    let [heartbeat, silentMs, hung] = [0, 0, false];
    const watchdog = setInterval(() => {
      const now = Atomics.load(control, CONTROL.heartbeat);
      silentMs = now === heartbeat ? silentMs + checkMs / CHECKS : 0;
      heartbeat = now;
      // Before its first beat the task may be waiting for a new worker to start.
      hung = silentMs >= (now === 0 ? Math.max(limitMs(), 30_000) : limitMs());
      if (hung) signal.emit('abort');
    }, checkMs / CHECKS);
    try {
      const result = await this.#piscina.run(build(control), { signal });
      this.#spareControls.push(control);
      return result;
    } catch {
      // The cause is not passed on: an uncaught error from a plugin may quote anything.
      const how = hung
        ? `it made no progress for ${silentMs / 1000} s, so its worker was replaced`
        : 'its worker died and was replaced';
      throw new WorkerLost(how, Atomics.load(control, CONTROL.current));
    } finally {
      clearInterval(watchdog);
    }
  }

  /** False if a thread is stuck in native code, where nothing can stop it. */
  close(): Promise<boolean> {
    return Promise.race([this.#piscina.destroy().then(() => true), sleep(CLOSE_MS, false, { ref: false })]);
  }
}
