// A fair queue in front of a set of threads. Work waits here, not in Piscina, so that it can be merged, refused and
// dropped without touching a worker.
import { RsaError, rsaError } from '../../core/errors.js';
import type { Caller } from '../access/principal.js';
import type { LaneMeter, Metrics } from '../telemetry/metrics.js';
import { FairQueue, type Queued } from './fair-queue.js';

export interface Work extends Queued {
  readonly caller: Caller;
  readonly deadline: number;
  readonly queuedAt: number;
  /** An operation can share a task with others; a job cannot. */
  readonly mergeable: boolean;
  fail(error: RsaError): void;
}

export interface LaneOptions<W> {
  name: 'operations' | 'background';
  threads: number;
  capacity: number;
  metrics: Metrics;
  /** Runs one task, and answers each piece of work in it. It never rejects. */
  perform(work: W[]): Promise<void>;
}

/** In 2048-bit signatures. Handing a task over costs about one, and all of a task's answers wait for its last. */
const MAX_TASK_COST = 48;
/** While several principals wait, so that a modest one is not held up by another's long task. */
const MAX_SHARED_TASK_COST = 16;
const MAX_TASK_ITEMS = 256;
/** A full queue is searched for dead work at most this often, since that reads all of it. */
const SWEEP_MS = 200;

// Made once: under overload there are many, and a stack trace costs more than the refusal itself.
const EXPIRED = rsaError('RSAD_R_DEADLINE_EXCEEDED', 'it passed while the work was queued');
export const ABANDONED: RsaError = rsaError('RSAD_R_CANCELLED', 'the caller left');
export const STOPPING: RsaError = new RsaError('RSAD_R_UNAVAILABLE', 'unavailable: the server is stopping', {
  retryAfterMs: 100,
});
const OVERLOADED = new RsaError('RSAD_R_OVERLOADED', 'overloaded: the queue is full', { retryAfterMs: 250 });

function reasonToDrop({ caller, deadline }: Work, now: number): RsaError | null {
  return caller.principal.lapse() ?? (deadline <= now ? EXPIRED : caller.isGone() ? ABANDONED : null);
}

export class Lane<W extends Work> {
  readonly queue: FairQueue<W>;
  /** Each task that a worker has, with the promise of its end. */
  readonly running = new Map<W[], Promise<void>>();
  readonly #options: LaneOptions<W>;
  readonly #meter: LaneMeter;
  #pumping = false;
  #closed = false;
  #sweptAt = 0;

  constructor(options: LaneOptions<W>) {
    this.#options = options;
    this.queue = new FairQueue(options.capacity);
    this.#meter = options.metrics.watchLane(options.name, () => ({
      depth: this.queue.length,
      busy: this.running.size,
      threads: options.threads,
    }));
  }

  submit(work: W): void {
    if (this.#closed) {
      work.fail(STOPPING);
      return;
    }
    if (this.queue.cost + work.cost > this.#options.capacity) this.#sweep();
    for (const refused of this.queue.push(work) ?? []) refused.fail(OVERLOADED);
    if (this.#pumping || this.running.size >= this.#options.threads) return;
    // After the rest of this batch has been queued.
    this.#pumping = true;
    queueMicrotask(() => {
      this.#pumping = false;
      this.pump();
    });
  }

  close(): void {
    this.#closed = true;
    for (const work of this.queue.remove(() => true)) work.fail(STOPPING);
  }

  /** Work that nobody waits for must not keep out work that somebody does. */
  #sweep(): void {
    const now = Date.now();
    if (Math.abs(now - this.#sweptAt) < SWEEP_MS) return;
    this.#sweptAt = now;
    for (const work of this.queue.remove((item) => reasonToDrop(item, now) !== null))
      work.fail(reasonToDrop(work, now) ?? ABANDONED);
  }

  /** An even part of what waits, so that a burst keeps every worker busy. */
  #take(): W[] {
    const most = this.queue.owners > 1 ? MAX_SHARED_TASK_COST : MAX_TASK_COST;
    const budget = Math.min(this.queue.cost / (this.#options.threads - this.running.size), most);
    const task: W[] = [];
    const now = Date.now();
    for (let cost = 0, next = this.queue.peek(); next; next = this.queue.peek()) {
      // With plenty waiting, a task ends on an even count: a method's batch slot works on pairs.
      const full = cost >= budget && (budget < most || task.length % 2 === 0);
      if (task.length > 0 && (!next.mergeable || !task[0]?.mergeable || full || task.length === MAX_TASK_ITEMS)) break;
      this.queue.shift();
      const reason = reasonToDrop(next, now);
      if (reason) next.fail(reason);
      else if (task.push(next)) cost += next.cost;
    }
    return task;
  }

  pump(): void {
    const { threads, perform } = this.#options;
    while (this.running.size < threads && this.queue.length > 0) {
      const task = this.#take();
      if (task.length === 0) return;
      const started = performance.now();
      this.#meter.started(task.length, started - (task[0] as W).queuedAt);
      const finished = perform(task).then(() => {
        this.running.delete(task);
        this.#meter.finished(performance.now() - started);
        this.pump();
      });
      this.running.set(task, finished);
    }
  }
}
