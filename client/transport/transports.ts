// The ways to carry operations. Each answers every operation that it is given, exactly once.
import { status } from '@grpc/grpc-js';
import type { Operation, Result__Output } from '../../proto/generated/messages.js';
import type { Connection } from './connection.js';
import { clientError } from './errors.js';
import { STREAM_IDLE_MS, streamPool, streamTransport } from './stream.js';

export type Result = Pick<Result__Output, 'output' | 'token' | 'valid' | 'keyVersion' | 'errors' | 'failure'>;

export interface Shipment {
  operations: Operation[];
  timeoutMs: number;
  /** Aborted once nobody waits for any of the operations. */
  signal: AbortSignal | undefined;
  answer(index: number, result: Result): void;
  /** `final` says that the connection has already retried as far as it may. */
  fail(index: number, error: unknown, outcome: 'final' | 'may-retry'): void;
}

export type Transport = (shipment: Shipment) => void;

function failAll({ operations, fail }: Shipment, error: unknown): void {
  for (let index = 0; index < operations.length; index++) fail(index, error, 'final');
}

function batchTransport(connection: Connection): Transport {
  return (shipment) => {
    const { operations, timeoutMs, signal } = shipment;
    connection.unary('Batch', { operations }, { timeoutMs, signal }).then(
      ({ results }) => {
        if (results.length === operations.length)
          results.forEach((result, index) => void shipment.answer(index, result));
        else failAll(shipment, clientError('ERR_R_INTERNAL_ERROR', 'the batch came back incomplete', status.INTERNAL));
        results.length = 0;
      },
      (error) => failAll(shipment, error),
    );
  };
}

/** Each operation's response has some of these fields. */
function resultOf(reply: Partial<Result> & { signature?: Buffer; keyVersion: number }): Result {
  const { signature, output = signature as Buffer, token = '', valid = false, errors = [], keyVersion } = reply;
  return { output, token, valid, errors, keyVersion, failure: null };
}

/** For shipments of one. An operation's field is named after its RPC. */
function unaryTransport(connection: Connection): Transport {
  return (shipment) => {
    const { operations, timeoutMs, signal } = shipment;
    const [kind, request] = Object.entries(operations[0] ?? {})[0] as [string, object];
    const name = (kind.charAt(0).toUpperCase() + kind.slice(1)) as 'Sign';
    connection.unary(name, request, { timeoutMs, signal }).then(
      (reply) => shipment.answer(0, resultOf(reply)),
      (error) => failAll(shipment, error),
    );
  };
}

const STREAM_REST_MS = 10_000;

/** Some of a shipment's operations, as a shipment of their own. */
function partOf(shipment: Shipment, indexes: number[], timeoutMs: number): Shipment {
  return {
    operations: indexes.map((index) => shipment.operations[index] as Operation),
    timeoutMs,
    signal: undefined,
    answer: (i, result) => shipment.answer(indexes[i] as number, result),
    fail: (i, error, outcome) => shipment.fail(indexes[i] as number, error, outcome),
  };
}

/** A message on an open stream costs half as much as an RPC, but only an RPC can be cancelled. */
function autoTransport(connection: Connection): Transport {
  const [batch, tryStream] = [batchTransport(connection), streamPool(connection)];
  let [lastSentAt, restUntil] = [0, 0];
  return (shipment) => {
    const now = Date.now();
    const inARun = now - lastSentAt < STREAM_IDLE_MS;
    lastSentAt = now;
    // Whatever ended the stream, such as a limit on streams or a proxy, a batch may still get through.
    const failed: number[] = [];
    const fail = (index: number, error: unknown): void => {
      const timeoutMs = shipment.timeoutMs - (Date.now() - now);
      if (timeoutMs <= 0) {
        shipment.fail(index, error, 'final');
        return;
      }
      failed.push(index);
      if (failed.length === 1) {
        restUntil = Date.now() + STREAM_REST_MS;
        queueMicrotask(() => batch(partOf(shipment, failed, timeoutMs)));
      }
    };
    const suitsStream = inARun && now >= restUntil && !shipment.signal;
    const streamed = suitsStream && tryStream({ ...shipment, fail });
    if (!streamed) batch(shipment);
  };
}

export const TRANSPORTS: Record<TransportName, (connection: Connection) => Transport> = {
  auto: autoTransport,
  batch: batchTransport,
  stream: streamTransport,
  unary: unaryTransport,
};
/** How operations travel: in Batch calls, on streams, one call each, or (`auto`) as suits the load. */
export type TransportName = 'auto' | 'batch' | 'stream' | 'unary';
