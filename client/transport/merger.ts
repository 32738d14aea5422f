// Merges concurrent operations into few RPCs, since an RPC costs a third of a signature. Each keeps its own
// deadline and abort signal.
import type { Operation } from '../../proto/generated/messages.js';
import { MAX_BATCH } from '../../proto/index.js';
import { asDuration, type CallOptions, type Connection } from './connection.js';
import { aborted, closed, fromFailure, timedOut } from './errors.js';
import { PendingCall } from './pending-call.js';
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

/** What an operation's request may hold that has no fixed length. */
interface Payload {
  key?: { name?: string };
  digest?: Uint8Array;
  input?: Uint8Array;
  signature?: Uint8Array;
  label?: Uint8Array;
  claims?: string;
  algorithm?: string;
  type?: string;
  header?: string;
}

function isLarge(operation: Operation): boolean {
  let bytes = 0;
  for (const kind in operation) {
    const { key, digest, input, signature, label, claims, algorithm, type, header } = operation[
      kind as 'sign'
    ] as Payload;
    bytes += (digest?.length ?? 0) + (input?.length ?? 0) + (signature?.length ?? 0) + (label?.length ?? 0);
    if (claims !== undefined)
      bytes += Buffer.byteLength(claims + (key?.name ?? '') + (algorithm ?? '') + (type ?? '') + (header ?? ''));
  }
  return bytes > MAX_MERGED_BYTES;
}

/**
 * A signal that is aborted when none of the calls waits any longer. It is costly, and so is made only if every call can
 * leave before the RPC's own deadline.
 */
function signalWhenAllLeave(calls: readonly PendingCall[]): AbortSignal | undefined {
  if (!calls.every(({ signal }) => signal)) return undefined;
  const controller = new AbortController();
  let waiting = calls.length;
  const leave = (): void => {
    waiting--;
    if (waiting === 0) controller.abort();
  };
  for (const call of calls) call.onEnd = leave;
  return controller.signal;
}

/** Queues operations, and decides when they go and with which others. */
export class Merger {
  readonly #connection: Connection;
  readonly #transport: Transport;
  readonly #single: Transport;
  readonly #merging: boolean;
  readonly #targetRpcs: number;
  #queue: PendingCall[] = [];
  /** Under way. */
  #rpcs = 0;
  /** The operations in those. */
  #sent = 0;
  /** How long the latest RPC took. */
  #latencyMs = 0;
  #flushIsDue = false;
  #hold: NodeJS.Timeout | undefined;

  constructor(connection: Connection, transport: TransportName) {
    this.#connection = connection;
    this.#single = TRANSPORTS.unary(connection);
    this.#transport = TRANSPORTS[transport](connection);
    this.#merging = transport !== 'unary';
    this.#targetRpcs = RPCS_PER_ADDRESS * connection.addresses;
  }

  /** Rejects with an RsaError if the operation fails, runs out of time or is aborted. */
  submit(operation: Operation, options: CallOptions | undefined): Promise<Result> {
    return new Promise((resolve, reject) => {
      const signal = options?.signal;
      const timeoutMs = asDuration(options?.timeoutMs ?? this.#connection.timeoutMs, 'timeoutMs');
      if (signal?.aborted) throw aborted(signal);
      if (this.#connection.closed) throw closed();
      this.#enqueue(new PendingCall(operation, timeoutMs, signal, resolve, reject));
    });
  }

  #enqueue(call: PendingCall): void {
    if (!this.#merging || isLarge(call.operation)) {
      this.#send([call], this.#single);
      return;
    }
    this.#queue.push(call);
    // Otherwise the next answer flushes.
    if (this.#sent < MAX_OPERATIONS_SENT) this.#flushSoon();
  }

  /** After the calls that this turn of the event loop makes, which costs a lone call no waiting. */
  #flushSoon(): void {
    if (this.#flushIsDue) return;
    this.#flushIsDue = true;
    setImmediate(() => {
      this.#flushIsDue = false;
      this.#sendWhatIsDue({ overdue: false });
      this.#holdTheRest();
    });
  }

  /** `overdue` says that the queue has been held for long enough. */
  #sendWhatIsDue({ overdue }: { overdue: boolean }): void {
    const batchSize = Math.min(Math.ceil((this.#queue.length + this.#sent) / this.#targetRpcs), MAX_BATCH);
    const hopelessBefore = this.#hopelessBefore();
    let taken = 0;
    while (taken < this.#queue.length && this.#sent < MAX_OPERATIONS_SENT) {
      // A full batch gains nothing by waiting.
      const isDue = overdue || this.#rpcs < this.#targetRpcs || this.#queue.length - taken >= MAX_BATCH;
      if (!isDue) break;
      const next = this.#queue.slice(taken, taken + batchSize);
      taken += next.length;
      for (const call of next) if (call.deadline <= hopelessBefore) call.fail(timedOut());
      const waiting = next.filter(({ ended }) => !ended);
      if (waiting.length > 0) this.#send(waiting, this.#transport);
    }
    if (taken > 0) this.#queue = this.#queue.slice(taken);
  }

  /** Behind a long backlog, a call reaches the front with no time left. Sending it would waste the server's. */
  #hopelessBefore(): number {
    // An idle client's last measurement says nothing about now.
    if (this.#sent === 0) this.#latencyMs = 0;
    const backlog = this.#sent > 0 && this.#queue.length > MAX_OPERATIONS_SENT;
    return backlog ? Date.now() + 1.5 * this.#latencyMs : 0;
  }

  /** What is still queued waits for an RPC to return, or for this timer. */
  #holdTheRest(): void {
    if (this.#queue.length === 0) {
      clearTimeout(this.#hold);
      this.#hold = undefined;
      return;
    }
    const holds = Math.min(Math.max(this.#rpcs - this.#targetRpcs + 1, 1), MAX_HOLDS);
    this.#hold ??= setTimeout(() => {
      this.#hold = undefined;
      this.#sendWhatIsDue({ overdue: true });
      this.#holdTheRest();
    }, holds * HOLD_MS);
  }

  /** Sends the calls as one RPC or stream message. */
  #send(calls: PendingCall[], transport: Transport): void {
    const sentAt = Date.now();
    const { tokenVersion } = this.#connection;
    let timeoutMs = 1;
    for (const { operation, deadline } of calls) {
      operation.timeoutMs = Math.max(Math.ceil(deadline - sentAt), 1);
      timeoutMs = Math.max(timeoutMs, operation.timeoutMs);
    }
    const operations = calls.map(({ operation }) => operation);
    let unanswered = calls.length;
    this.#rpcs++;
    this.#sent += calls.length;

    const takeBack = (index: number): PendingCall => {
      const call = calls[index] as PendingCall;
      call.onEnd = null;
      this.#sent--;
      unanswered--;
      if (unanswered === 0) {
        this.#rpcs--;
        this.#latencyMs = Date.now() - sentAt;
        // A finished RPC lives until a full collection, and would take every call along into the old generation.
        calls.length = 0;
        operations.length = 0;
      }
      if (this.#queue.length > 0) this.#flushSoon();
      return call;
    };
    transport({
      operations,
      timeoutMs,
      signal: signalWhenAllLeave(calls),
      answer: (index, result) => {
        const call = takeBack(index);
        if (result.failure) this.#retry(call, fromFailure(result.failure), tokenVersion);
        else call.succeed(result);
      },
      fail: (index, error, outcome) => {
        const call = takeBack(index);
        if (outcome === 'final') call.fail(error);
        else this.#retry(call, error, tokenVersion);
      },
    });
  }

  /** Every operation is safe to repeat. `tokenVersion` is the connection's when the call was sent. */
  #retry(call: PendingCall, error: unknown, tokenVersion: number): void {
    this.#connection.refreshTokenAfter(error);
    if (!call.ended && this.#connection.hadOldToken(error, tokenVersion)) {
      this.#enqueue(call);
      return;
    }
    const now = Date.now();
    call.patience ||= Math.min(now + this.#connection.retryMs, call.deadline);
    const delay = this.#connection.retryDelay(error, { safe: true, failures: call.failures });
    call.failures++;
    if (call.ended || delay === null || now + delay >= call.patience) {
      call.fail(error);
      return;
    }
    setTimeout(() => {
      if (!call.ended) this.#enqueue(call);
    }, delay).unref();
  }
}
