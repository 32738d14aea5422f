// A fair queue in front of a set of threads. Work waits here, not in Piscina, so that it can be merged, refused and
// dropped without touching a worker.
import { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import type { Requester } from '../model/principals.js';
import type { LaneMeter, Metrics } from '../telemetry/metrics.js';
import { FairQueue, type Queued } from './fair-queue.js';
import { type Schedulable, TaskBuilder } from './task-builder.js';

/** An operation or a job, from its place in the queue to its answer. */
export interface Work extends Queued, Schedulable {
  readonly caller: Requester;
  readonly deadline: number;
  readonly queuedAt: number;
  fail(error: RsaError): void;
}

/** What a lane needs to know of its threads. */
export interface Capacity {
  readonly count: number;
  /** The threads that have no task. */
  readonly idle: number;
  /** Whether some thread has just one task, which will end soon. */
  readonly takesTaskAhead: boolean;
}

/** How to make a lane. */
export interface LaneOptions<W> {
  name: string;
  threads: Capacity;
  /** The most cost that may wait. */
  queueSize: number;
  /** For work that can take long: the most threads that one principal may hold, so that another finds one free. */
  threadsPerOwner?: number;
  metrics: Metrics;
  /** Runs one task, and answers each piece of work in it. It never rejects. */
  perform(work: W[]): Promise<void>;
}

// A task's time is counted in 2048-bit signatures on OpenSSL. Handing one over costs about half of such a signature, and
// all of its answers wait for its last.
const MAX_TASK_TIME = 48;
/** While several principals are calling, so that a modest one is not held up by another's long tasks. */
const MAX_SHARED_TASK_TIME = 8;
/** A principal counts as calling for this long after its last call. */
const SHARED_MS = 30_000;
/** With less waiting, a task that is sent ahead would only keep later work from joining it. */
const MIN_COST_AHEAD = 8;
/** A full queue is searched for dead work at most this often, since that reads all of it. */
const SWEEP_MS = 200;

// Made once: under overload there are many, and a stack trace costs more than the refusal itself.
const EXPIRED = rsaError('RSAD_R_DEADLINE_EXCEEDED', 'it passed while the work was queued');
/** The answer to work whose caller has gone. */
export const ABANDONED: RsaError = rsaError('RSAD_R_CANCELLED', 'the caller left');
/** The answer to work that arrives during a drain. */
export const STOPPING: RsaError = new RsaError('RSAD_R_UNAVAILABLE', 'unavailable: the server is stopping', {
  retryAfterMs: 100,
});
const OVERLOADED = new RsaError('RSAD_R_OVERLOADED', 'overloaded: the queue is full', { retryAfterMs: 250 });

function reasonToDrop({ caller, deadline }: Work, now: number): RsaError | null {
  const lapse = caller.principal.lapse();
  if (lapse) return lapse;
  if (deadline <= now) return EXPIRED;
  return caller.isGone() ? ABANDONED : null;
}

/** Queues work, and hands it to the threads in tasks. */
export class Lane<W extends Work> {
  readonly queue: FairQueue<W>;
  /** Each task that a worker has, with the promise of its end. */
  readonly running = new Map<W[], Promise<void>>();
  readonly #options: LaneOptions<W>;
  readonly #meter: LaneMeter;
  #dispatchIsDue = false;
  #closed = false;
  #sweptAt = 0;
  #lastOwner: string | undefined;
  #sharedUntil = 0;

  constructor(options: LaneOptions<W>) {
    this.#options = options;
    this.queue = new FairQueue(options.queueSize);
    const { threads } = options;
    this.#meter = options.metrics.watchLane(options.name, () => ({
      depth: this.queue.length,
      busy: threads.count - threads.idle,
      threads: threads.count,
    }));
  }

  /** Work that finds no room is failed at once. */
  submit(work: W): void {
    if (this.#closed) {
      work.fail(STOPPING);
      return;
    }
    if (work.owner !== this.#lastOwner && this.#lastOwner !== undefined) this.#sharedUntil = work.queuedAt + SHARED_MS;
    this.#lastOwner = work.owner;
    if (this.queue.cost + work.cost > this.#options.queueSize) this.#sweep();
    const refused = this.queue.push(work);
    if (refused) for (const each of refused) each.fail(OVERLOADED);
    this.#dispatchSoon();
  }

  /** Fails what is queued, and all that comes later. */
  close(): void {
    this.#closed = true;
    for (const work of this.queue.remove(() => true)) work.fail(STOPPING);
  }

  /** After every socket that has data now has been read: that brings callers together, and makes none of them wait. */
  #dispatchSoon(): void {
    if (this.#dispatchIsDue) return;
    this.#dispatchIsDue = true;
    setImmediate(() => {
      this.#dispatchIsDue = false;
      this.#dispatch();
    });
  }

  /** Work that nobody waits for must not keep out work that somebody does. */
  #sweep(): void {
    const now = Date.now();
    if (Math.abs(now - this.#sweptAt) < SWEEP_MS) return;
    this.#sweptAt = now;
    for (const work of this.queue.remove((item) => reasonToDrop(item, now) !== null))
      work.fail(reasonToDrop(work, now) ?? ABANDONED);
  }

  /** Gives each idle thread a task. Then gives busy ones their next, so that they need not wait for this thread. */
  #dispatch(): void {
    const { threads, threadsPerOwner } = this.#options;
    if (threadsPerOwner) {
      this.#dispatchByOwner(threadsPerOwner);
      return;
    }
    while (threads.idle > 0 && this.queue.length > 0) this.#start(this.#take(threads.idle, false));
    while (threads.takesTaskAhead && this.queue.cost >= MIN_COST_AHEAD && this.queue.peek()?.predictable)
      this.#start(this.#take(threads.count, true));
  }

  /** Each task is one principal's, and none waits behind another. */
  #dispatchByOwner(threadsPerOwner: number): void {
    const { threads } = this.#options;
    const held = (owner: string): number => [...this.running.keys()].filter((task) => task[0]?.owner === owner).length;
    while (threads.idle > 0) {
      const next = this.queue.peek((owner) => held(owner) < threadsPerOwner);
      if (!next) return;
      this.#start(this.#take(threadsPerOwner - held(next.owner), false, (owner) => owner === next.owner));
    }
  }

  /** One of `parts` even parts of what waits, so that a burst keeps every worker busy. */
  #take(parts: number, ahead: boolean, mayGo?: (owner: string) => boolean): W[] {
    const shared = this.queue.owners > 1 || performance.now() < this.#sharedUntil;
    const task = new TaskBuilder<W>({
      cost: this.queue.cost / parts,
      time: shared ? MAX_SHARED_TASK_TIME : MAX_TASK_TIME,
      onlyPredictable: ahead,
    });
    const now = Date.now();
    for (let next = this.queue.peek(mayGo); next && task.takes(next); next = this.queue.peek(mayGo)) {
      this.queue.shift(mayGo);
      const reason = reasonToDrop(next, now);
      if (reason) next.fail(reason);
      else task.add(next);
    }
    return task.items;
  }

  #start(task: W[]): void {
    if (!task[0]) return;
    this.#meter.started(task.length, performance.now() - task[0].queuedAt);
    const finished = this.#options.perform(task).then(() => {
      this.running.delete(task);
      // Tables that have grown old still point to it, and would take every operation along into the old generation.
      task.length = 0;
      if (this.queue.length > 0) this.#dispatchSoon();
    });
    this.running.set(task, finished);
  }
}
