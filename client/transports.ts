// The three ways to carry operations. Each answers every operation that it is given, exactly once.
import { status } from '@grpc/grpc-js';
import type { Operation } from '../proto/generated/types/rsad/v1/Operation.js';
import type { Result__Output } from '../proto/generated/types/rsad/v1/Result.js';
import type { Connection, OperationStream } from './connection.js';
import { clientError } from './errors.js';

export type Result = Pick<Result__Output, 'output' | 'valid' | 'keyVersion' | 'errors' | 'failure'>;

export interface Shipment {
  operations: Operation[];
  timeoutMs: number;
  /** Aborted once nobody waits for any of the operations. */
  signal: AbortSignal | undefined;
  answer(index: number, result: Result): void;
  /** `retried` says that the connection has already retried as far as it may. */
  fail(index: number, error: unknown, retried: boolean): void;
}

export type Transport = (shipment: Shipment) => void;

function failAll({ operations, fail }: Shipment, error: unknown): void {
  for (let index = 0; index < operations.length; index++) fail(index, error, true);
}

export function batchTransport(connection: Connection): Transport {
  return (shipment) => {
    const { operations, timeoutMs, signal } = shipment;
    connection.unary('Batch', { operations }, { timeoutMs, signal }).then(
      ({ results }) => {
        if (results.length === operations.length)
          results.forEach((result, index) => void shipment.answer(index, result));
        else failAll(shipment, clientError('ERR_R_INTERNAL_ERROR', 'the batch came back incomplete', status.INTERNAL));
      },
      (error) => failAll(shipment, error),
    );
  };
}

/** For shipments of one. An operation's field is named after its RPC. */
export function unaryTransport(connection: Connection): Transport {
  return (shipment) => {
    const { operations, timeoutMs, signal } = shipment;
    const [kind, request] = Object.entries(operations[0] ?? {})[0] as [string, object];
    const name = (kind.charAt(0).toUpperCase() + kind.slice(1)) as 'Sign';
    connection.unary(name, request, { timeoutMs, signal }).then(
      (reply) => shipment.answer(0, { output: reply.signature, valid: false, errors: [], failure: null, ...reply }),
      (error) => failAll(shipment, error),
    );
  };
}

/** An open stream keeps the program alive, so it ends this soon after its last answer. */
const STREAM_IDLE_MS = 100;

class OpenStream {
  readonly #waiting = new Map<number, [Shipment, number]>();
  readonly #unsent: Operation[][] = [];
  #stream: OperationStream | undefined;
  #idle: NodeJS.Timeout | undefined;
  #nextId = 0;
  usable = true;

  constructor(connection: Connection) {
    connection
      .duplex((stream) => this.#attach(stream))
      .then(
        () => this.#end(clientError('RSAD_R_UNAVAILABLE', 'the stream ended', status.UNAVAILABLE)),
        (error) => this.#end(error),
      );
  }

  send(shipment: Shipment): void {
    clearTimeout(this.#idle);
    shipment.operations.forEach((operation, index) => {
      operation.id = this.#nextId++ >>> 0;
      this.#waiting.set(operation.id, [shipment, index]);
    });
    if (this.#stream) this.#stream.write({ operations: shipment.operations });
    else this.#unsent.push(shipment.operations);
  }

  #attach(stream: OperationStream): void {
    // The connection has reopened a stream that was refused; what was written to that one is retried by its callers.
    if (this.#stream) {
      this.#end(clientError('RSAD_R_UNAVAILABLE', 'the stream was refused', status.UNAVAILABLE));
      stream.resume().end();
      return;
    }
    this.#stream = stream;
    for (const operations of this.#unsent.splice(0)) stream.write({ operations });
    stream.on('data', ({ results }: { results: Result__Output[] }) => {
      for (const result of results) {
        const [shipment, index] = this.#waiting.get(result.id) ?? [];
        this.#waiting.delete(result.id);
        shipment?.answer(index as number, result);
      }
      if (this.#waiting.size > 0) return;
      this.#idle = setTimeout(() => {
        this.usable = false;
        stream.end();
      }, STREAM_IDLE_MS);
    });
  }

  #end(error: unknown): void {
    this.usable = false;
    clearTimeout(this.#idle);
    for (const [shipment, index] of this.#waiting.values()) shipment.fail(index, error, false);
    this.#waiting.clear();
  }
}

export function streamTransport(connection: Connection): Transport {
  let open: OpenStream | undefined;
  return (shipment) => {
    if (!open?.usable) open = new OpenStream(connection);
    open.send(shipment);
  };
}
