// One open Stream call. It reads only while it has room, so a client that floods it, or stops reading, is held
// back by HTTP/2's flow control and costs no memory.

import type { ServerDuplexStream } from '@grpc/grpc-js';
import type { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import type { Result } from '../../proto/generated/messages.js';
import type { ReceivedRequest, Response } from '../../proto/index.js';
import { type Caller, EXPIRED } from '../access/principal.js';
import { chargeForBytes, turnFor } from '../calls/costs.js';
import type { ExecutorServices } from '../operations/executor.js';
import { STOPPING } from '../pool/lane.js';
import { asRsaError } from '../telemetry/internal-error.js';
import { atTime } from '../util/at-time.js';
import { executeAll } from './handlers/operations.js';
import { decode, RPC_TERMS } from './receive.js';

export type StreamCall = ServerDuplexStream<Buffer, Response<'Stream'>>;

const MAX_UNANSWERED = 512;
const MAX_STREAMS_PER_PRINCIPAL = 256;

/** Settles when the stream is to end. `stopping` asks it to answer what it has read, and then to end. */
export function serveStream(
  services: ExecutorServices,
  caller: Caller,
  expiresAt: number,
  call: StreamCall,
  stopping: Set<() => void>,
): Promise<void> {
  const { principal } = caller;
  if (principal.streams.size >= MAX_STREAMS_PER_PRINCIPAL) {
    throw rsaError('RSAD_R_QUOTA_EXCEEDED', `a principal may have ${MAX_STREAMS_PER_PRINCIPAL} streams open`);
  }
  return new Promise((resolve, reject) => {
    /** Read, and not yet handed to the connection. */
    let unanswered = 0;
    /** Messages that wait for their turn to be decoded. */
    let undecoded = 0;
    let results: Result[] = [];
    /** Set once nothing more is to be read: how to end when all is answered. */
    let ending: { error?: RsaError } | undefined;
    let ended = false;

    const end = (error?: RsaError): void => {
      ended = true;
      cancelExpiry();
      principal.streams.delete(end);
      stopping.delete(stop);
      call.pause();
      if (error) reject(error);
      else resolve();
    };
    const advance = (): void => {
      if (ended) return;
      if (ending && unanswered === 0 && undecoded === 0) end(ending.error);
      else if (ending?.error || undecoded > 0 || unanswered >= MAX_UNANSWERED) call.pause();
      else call.resume();
    };
    const stop = (): void => {
      ending = { error: STOPPING };
      advance();
    };
    const flush = (): void => {
      const sent = results;
      results = [];
      if (ended) return;
      call.write({ results: sent }, () => {
        unanswered -= sent.length;
        sent.length = 0;
        advance();
      });
    };

    const start = ({ operations }: ReceivedRequest<'Stream'>): void => {
      const { length } = operations;
      executeAll(services, caller, operations, (result) => {
        results.push(result);
        if (results.length === 1) queueMicrotask(flush);
      });
      unanswered += length;
    };

    const cancelExpiry = atTime(expiresAt + 1, () => end(EXPIRED));
    principal.streams.add(end);
    stopping.add(stop);
    call.on('cancelled', () => end());
    call.on('end', () => {
      ending ??= {};
      advance();
    });
    call.on('data', async (bytes: Buffer) => {
      undecoded++;
      try {
        const turn = turnFor(RPC_TERMS, 'Stream', principal, bytes);
        if (turn) {
          call.pause();
          await turn;
        }
        if (!ended) start(decode('Stream', bytes));
      } catch (error) {
        ending = { error: asRsaError(error, services.log) };
      }
      chargeForBytes(principal, bytes.length);
      undecoded--;
      advance();
    });
  });
}
