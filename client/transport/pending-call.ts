// One operation that a caller waits for, with its own deadline and abort signal.
import type { Operation } from '../../proto/generated/messages.js';
import { aborted, timedOut } from './errors.js';
import type { Result } from './transports.js';

/** The calls that have one deadline. A burst makes hundreds in a millisecond, and a timer for each is costly. */
class SharedTimer {
  readonly deadline: number;
  readonly #timer: NodeJS.Timeout;
  #calls: PendingCall[] = [];
  #waiting = 0;

  constructor(deadline: number, timeoutMs: number) {
    this.deadline = deadline;
    this.#timer = setTimeout(() => {
      for (const call of this.#calls) call.fail(timedOut());
    }, timeoutMs);
  }

  get running(): boolean {
    return this.#waiting > 0;
  }

  add(call: PendingCall): void {
    this.#calls.push(call);
    this.#waiting++;
  }

  /** One of its calls has ended. */
  release(): void {
    this.#waiting--;
    if (this.running) return;
    clearTimeout(this.#timer);
    this.#calls = [];
  }
}

let newestTimer: SharedTimer | undefined;

function timerFor(timeoutMs: number): SharedTimer {
  const deadline = Date.now() + timeoutMs;
  if (newestTimer?.deadline !== deadline || !newestTimer.running) newestTimer = new SharedTimer(deadline, timeoutMs);
  return newestTimer;
}

/** One listener for each signal, however many calls share it: Node warns of a leak above ten. */
const callsBySignal = new WeakMap<AbortSignal, Set<PendingCall>>();

function callsOf(signal: AbortSignal): Set<PendingCall> {
  const known = callsBySignal.get(signal);
  if (known) return known;
  const calls = new Set<PendingCall>();
  callsBySignal.set(signal, calls);
  signal.addEventListener('abort', () => calls.forEach((call) => void call.fail(aborted(signal))), { once: true });
  return calls;
}

/** It ends once: with its result, a failure, its deadline or its signal. */
export class PendingCall {
  readonly operation: Operation;
  readonly signal: AbortSignal | undefined;
  readonly deadline: number;
  ended = false;
  failures = 0;
  /** When to stop retrying. Set at the first failure. */
  patience = 0;
  /** Tells the RPC that carries it that it no longer waits. */
  onEnd: (() => void) | null = null;
  readonly #timer: SharedTimer;
  readonly #resolve: (result: Result) => void;
  readonly #reject: (error: unknown) => void;

  constructor(
    operation: Operation,
    timeoutMs: number,
    signal: AbortSignal | undefined,
    resolve: (result: Result) => void,
    reject: (error: unknown) => void,
  ) {
    this.operation = operation;
    this.signal = signal;
    this.#resolve = resolve;
    this.#reject = reject;
    if (signal) callsOf(signal).add(this);
    this.#timer = timerFor(timeoutMs);
    this.#timer.add(this);
    this.deadline = this.#timer.deadline;
  }

  /** Does nothing if it has ended. */
  succeed(result: Result): void {
    if (this.ended) return;
    this.#end();
    this.#resolve(result);
  }

  /** Does nothing if it has ended. */
  fail(error: unknown): void {
    if (this.ended) return;
    this.#end();
    this.#reject(error);
  }

  #end(): void {
    this.ended = true;
    this.#timer.release();
    if (this.signal) callsOf(this.signal).delete(this);
    this.onEnd?.();
  }
}
