// Carries operations on the Stream RPC.
import { status } from '@grpc/grpc-js';
import type { Operation, Result__Output } from '../../proto/generated/messages.js';
import type { Connection, OperationStream } from './connection.js';
import { clientError, timedOut } from './errors.js';
import type { Shipment, Transport } from './transports.js';

/** An open stream keeps the program alive, so it ends this soon after its last answer. */
export const STREAM_IDLE_MS = 100;
/** A stream stays on one replica, so a new one is opened after this many messages. */
const MAX_MESSAGES = 64;
/** Enough for all the operations that a client has in flight, in full batches. */
const STREAMS_PER_ADDRESS = 4;

/** A shipment on a stream. Its operations have consecutive ids. */
interface Sent {
  readonly shipment: Shipment;
  readonly firstId: number;
  /** 1 for each operation that has its answer. */
  readonly answered: Uint8Array;
  unanswered: number;
}

class OpenStream {
  readonly #waiting = new Set<Sent>();
  readonly #unsent: Operation[][] = [];
  readonly #abort = new AbortController();
  #stream: OperationStream | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** When the last of the callers stops waiting. */
  #deadline = 0;
  #messages = 0;
  #nextId = 0;
  #usable = true;
  readonly #connection: Connection;
  /** Headers go out only when it opens, so a change by this client, or a new access token, needs another. */
  readonly #headersVersion: number;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#headersVersion = connection.headersVersion;
    this.#timer = setTimeout(() => this.#checkIdle(), STREAM_IDLE_MS);
    connection
      .duplex((stream) => this.#attach(stream), this.#abort.signal)
      .then(
        () => this.#end(clientError('RSAD_R_UNAVAILABLE', 'the stream ended', status.UNAVAILABLE)),
        (error) => this.#end(error),
      );
  }

  get idle(): boolean {
    return this.#waiting.size === 0;
  }

  /** Whether it takes another shipment. One that a change has outdated ends once what it has is answered. */
  checkUsable(): boolean {
    if (this.#usable && this.#headersVersion !== this.#connection.headersVersion) {
      this.#usable = false;
      this.#write();
    }
    return this.#usable;
  }

  send(shipment: Shipment): void {
    this.#deadline = Math.max(this.idle ? 0 : this.#deadline, Date.now() + shipment.timeoutMs);
    const { length } = shipment.operations;
    this.#waiting.add({ shipment, firstId: this.#nextId, answered: new Uint8Array(length), unanswered: length });
    for (const operation of shipment.operations) operation.id = this.#nextId++;
    this.#unsent.push(shipment.operations);
    this.#messages++;
    if (this.#messages === MAX_MESSAGES) this.#usable = false;
    this.#write();
  }

  #write(): void {
    if (!this.#stream) return;
    for (const operations of this.#unsent.splice(0)) this.#stream.write({ operations });
    if (!this.#usable) this.#stream.end();
  }

  #attach(stream: OperationStream): void {
    // The connection has reopened a stream that was refused. What was written to that one is retried by its callers.
    if (this.#stream) {
      this.#end(clientError('RSAD_R_UNAVAILABLE', 'the stream was refused', status.UNAVAILABLE));
      stream.resume().end();
      return;
    }
    this.#stream = stream;
    this.#write();
    stream.on('data', ({ results }: { results: Result__Output[] }) => {
      this.#timer?.refresh();
      for (const result of results) this.#answer(result);
    });
  }

  #answer(result: Result__Output): void {
    for (const sent of this.#waiting) {
      const index = result.id - sent.firstId;
      if (index < 0 || sent.answered[index] !== 0) continue;
      sent.answered[index] = 1;
      sent.unanswered--;
      if (sent.unanswered === 0) this.#waiting.delete(sent);
      sent.shipment.answer(index, result);
      return;
    }
  }

  #checkIdle(): void {
    if (this.#waiting.size > 0 && Date.now() < this.#deadline) {
      this.#timer?.refresh();
      return;
    }
    this.#end(timedOut());
    this.#abort.abort();
  }

  #end(error: unknown): void {
    this.#usable = false;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const { shipment, answered } of this.#waiting)
      for (const [index, isAnswered] of answered.entries()) if (!isAnswered) shipment.fail(index, error, 'may-retry');
    this.#waiting.clear();
  }
}

export function streamTransport(connection: Connection): Transport {
  let open: OpenStream | undefined;
  return (shipment) => {
    if (!open?.checkUsable()) open = new OpenStream(connection);
    open.send(shipment);
  };
}

/**
 * Streams that carry one shipment at a time, like RPCs that can be used again: they spread over the replicas as RPCs
 * do, and one that is stuck holds up nothing else. Returns false if all are busy.
 */
export function streamPool(connection: Connection): (shipment: Shipment) => boolean {
  let streams: OpenStream[] = [];
  return (shipment) => {
    streams = streams.filter((stream) => stream.checkUsable());
    let free = streams.find(({ idle }) => idle);
    if (!free) {
      if (streams.length >= STREAMS_PER_ADDRESS * connection.addresses) return false;
      free = new OpenStream(connection);
      streams.push(free);
    }
    free.send(shipment);
    return true;
  };
}
