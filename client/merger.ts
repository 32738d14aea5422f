// Merges concurrent operations into few RPCs, since an RPC costs a third of a signature. Each keeps its own
// deadline and abort signal.
import type { Operation } from '../proto/generated/types/rsad/v1/Operation.js';
import { MAX_BATCH } from '../proto/index.js';
import { asDuration, type CallOptions, type Connection } from './connection.js';
import { aborted, closed, fromFailure, timedOut } from './errors.js';
import { type Result, TRANSPORTS, type Transport, type TransportName } from './transports.js';

/** A server works on one while the other comes back and is replaced. More would only be smaller. */
const RPCS_PER_ADDRESS = 2;
/** With that many under way, a call waits for one to return, but no longer than this: one may be stuck. */
const HOLD_MS = 10;
/** The wait grows with each further RPC, up to this many times: a server that is behind gains nothing from small ones. */
const MAX_HOLDS = 10;
/** Calls beyond this wait here, not in the server's queue, which would refuse them. */
const MAX_OPERATIONS_SENT = 1024;
/** More than any valid input. A larger operation travels alone, so that it cannot make a whole batch too large. */
const MAX_MERGED_BYTES = 6 * 1024;

interface Call {
  readonly operation: Operation;
  readonly alone: boolean;
  readonly deadline: number;
  readonly settle: (error: unknown, result?: Result) => void;
  done: boolean;
  failures: number;
  /** When to stop retrying. Set at the first failure. */
  patience: number;
  /** Tells its RPC that this call no longer waits. */
  leave: (() => void) | null;
  readonly abortable: boolean;
}

function isLarge(operation: Operation): boolean {
  let bytes = 0;
  for (const kind in operation) {
    const { digest, input, signature, label } = operation[kind as 'sign'] as Record<string, Uint8Array | undefined>;
    bytes += (digest?.length ?? 0) + (input?.length ?? 0) + (signature?.length ?? 0) + (label?.length ?? 0);
  }
  return bytes > MAX_MERGED_BYTES;
}

/** One listener for each signal, however many calls share it: Node warns of a leak above ten. */
const abortHandlers = new WeakMap<AbortSignal, Set<() => void>>();

function onAbort(signal: AbortSignal, handler: () => void): () => void {
  const handlers = abortHandlers.get(signal) ?? new Set();
  if (!abortHandlers.has(signal)) {
    abortHandlers.set(signal, handlers);
    signal.addEventListener('abort', () => handlers.forEach((run) => void run()), { once: true });
  }
  handlers.add(handler);
  return () => handlers.delete(handler);
}

export class Merger {
  readonly #connection: Connection;
  readonly #transport: Transport;
  readonly #single: Transport;
  readonly #merging: boolean;
  readonly #targetRpcs: number;
  #queue: Call[] = [];
  #rpcs = 0;
  #sent = 0;
  /** How long the latest RPC took. */
  #latencyMs = 0;
  #soon: NodeJS.Immediate | undefined;
  #hold: NodeJS.Timeout | undefined;

  constructor(connection: Connection, transport: TransportName) {
    this.#connection = connection;
    this.#single = TRANSPORTS.unary(connection);
    this.#transport = TRANSPORTS[transport](connection);
    this.#merging = transport !== 'unary';
    this.#targetRpcs = RPCS_PER_ADDRESS * connection.addresses;
  }

  submit(operation: Operation, options: CallOptions | undefined): Promise<Result> {
    return new Promise((resolve, reject) => {
      const signal = options?.signal;
      const timeoutMs = asDuration(options?.timeoutMs ?? this.#connection.timeoutMs, 'timeoutMs');
      if (signal?.aborted) throw aborted(signal);
      if (this.#connection.closed) throw closed();
      const call: Call = {
        operation,
        alone: !this.#merging || isLarge(operation),
        deadline: Date.now() + timeoutMs,
        done: false,
        failures: 0,
        patience: 0,
        leave: null,
        abortable: signal !== undefined,
        settle: (error, result) => {
          if (call.done) return;
          call.done = true;
          clearTimeout(timer);
          unlisten?.();
          call.leave?.();
          if (result) resolve(result);
          else reject(error);
        },
      };
      const timer = setTimeout(() => call.settle(timedOut()), timeoutMs);
      const unlisten = signal && onAbort(signal, () => call.settle(aborted(signal)));
      this.#enqueue(call);
    });
  }

  #enqueue(call: Call): void {
    if (call.alone) {
      this.#ship([call], this.#single);
      return;
    }
    this.#queue.push(call);
    // Otherwise the next answer flushes.
    if (this.#sent < MAX_OPERATIONS_SENT) this.#flushSoon();
  }

  /** After the calls that this turn of the event loop makes, which costs a lone call no waiting. */
  #flushSoon(): void {
    this.#soon ??= setImmediate(() => {
      this.#soon = undefined;
      this.#flush(false);
    });
  }

  #flush(overdue: boolean): void {
    const share = Math.min(Math.ceil((this.#queue.length + this.#sent) / this.#targetRpcs), MAX_BATCH);
    // Behind a long backlog, a call reaches the front with no time left. Sending it would waste the server's.
    const backlog = this.#sent > 0 && this.#queue.length > MAX_OPERATIONS_SENT;
    const hopeless = backlog ? Date.now() + 1.5 * this.#latencyMs : 0;
    // An idle client's last measurement says nothing about now.
    if (this.#sent === 0) this.#latencyMs = 0;
    let taken = 0;
    // A full batch gains nothing by waiting.
    const isDue = (): boolean => overdue || this.#rpcs < this.#targetRpcs || this.#queue.length - taken >= MAX_BATCH;
    while (taken < this.#queue.length && this.#sent < MAX_OPERATIONS_SENT && isDue()) {
      const next = this.#queue.slice(taken, taken + share);
      for (const call of next) if (call.deadline <= hopeless) call.settle(timedOut());
      const calls = next.filter(({ done }) => !done);
      taken += share;
      if (calls.length > 0) this.#ship(calls, this.#transport);
    }
    if (taken > 0) this.#queue = this.#queue.slice(taken);
    if (this.#queue.length === 0 || overdue) {
      clearTimeout(this.#hold);
      this.#hold = undefined;
    }
    const holds = Math.min(Math.max(this.#rpcs - this.#targetRpcs + 1, 1), MAX_HOLDS);
    if (this.#queue.length > 0) this.#hold ??= setTimeout(() => this.#flush(true), holds * HOLD_MS);
  }

  #ship(calls: Call[], transport: Transport): void {
    const now = Date.now();
    // An AbortController is costly, and only of use if every call can leave before the RPC's own deadline.
    const controller = calls.every(({ abortable }) => abortable) ? new AbortController() : undefined;
    let [waiting, unanswered, timeoutMs] = [calls.length, calls.length, 1];
    const leave = (): void => {
      if (--waiting === 0) controller?.abort();
    };
    for (const call of calls) {
      call.leave = leave;
      call.operation.timeoutMs = Math.max(Math.ceil(call.deadline - now), 1);
      timeoutMs = Math.max(timeoutMs, call.operation.timeoutMs);
    }
    const operations = calls.map(({ operation }) => operation);
    const answered = (index: number): Call => {
      const call = calls[index] as Call;
      call.leave = null;
      this.#sent--;
      if (--unanswered === 0) {
        this.#rpcs--;
        this.#latencyMs = Date.now() - now;
        // A finished RPC lives until a full collection, and would take every call along into the old generation.
        calls.length = 0;
        operations.length = 0;
      }
      if (this.#queue.length > 0) this.#flushSoon();
      return call;
    };
    this.#rpcs++;
    this.#sent += calls.length;
    transport({
      operations,
      timeoutMs,
      signal: controller?.signal,
      answer: (index, result) => {
        if (result.failure) this.#retry(answered(index), fromFailure(result.failure));
        else answered(index).settle(null, result);
      },
      fail: (index, error, retried) => (retried ? answered(index).settle(error) : this.#retry(answered(index), error)),
    });
  }

  /** Every operation is safe to repeat. */
  #retry(call: Call, error: unknown): void {
    const now = Date.now();
    call.patience ||= Math.min(now + this.#connection.retryMs, call.deadline);
    const delay = this.#connection.retryDelay(error, true, call.failures++);
    if (call.done || delay === null || now + delay >= call.patience) call.settle(error);
    else setTimeout(() => call.done || this.#enqueue(call), delay).unref();
  }
}
