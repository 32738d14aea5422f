// Reads the body of a request that has been admitted, within its route's limit.
import type { IncomingMessage } from 'node:http';
import { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import type { Principal } from '../access/principal.js';
import { chargeForWaste } from '../calls/costs.js';
import { ABANDONED } from '../pool/lane.js';
import { ARRIVAL_MS, type Connection } from './connection.js';

/** The event by which the server tells a connection's reader that its time is up. */
export const OVERDUE = 'overdue';
/** The error of a request that did not arrive in time. */
export const TOO_SLOW: RsaError = rsaError(
  'RSAD_R_DEADLINE_EXCEEDED',
  `a request's head must arrive within ${ARRIVAL_MS / 1000} s, and so must its body`,
);

/** Each piece costs the main thread a call, however small it is. */
const MAX_PIECES = 8192;
/** What one principal's unfinished bodies may hold, over all its connections. */
const MAX_ARRIVING_BYTES = 32 * 1024 * 1024;
/** For a caller that is known, enough that it hears why its body is too large. */
const DROPPED_BYTES = 32 * 1024 * 1024;
const TOO_MANY = new RsaError('RSAD_R_OVERLOADED', 'overloaded: too many of your requests are still arriving', {
  retryAfterMs: 250,
});

/** By the principal's turns, which all of its credentials share. */
const arriving = new WeakMap<Principal['turns'], { bytes: number }>();

function arrivingFor({ turns }: Principal): { bytes: number } {
  const known = arriving.get(turns);
  if (known) return known;
  const first = { bytes: 0 };
  arriving.set(turns, first);
  return first;
}

/** 0 for no body, and infinite for a chunked one. The parser has checked both headers. */
export function bodyLengthOf({ headers }: IncomingMessage): number {
  return headers['transfer-encoding'] ? Infinity : Number(headers['content-length'] ?? 0);
}

/** What `readBody` is to read. `onStart` is called unless the body is refused unseen. */
export interface BodyOrder {
  connection: Connection;
  principal: Principal;
  maxBytes: number;
  onStart(): void;
}

/** Rejects with an RsaError, having charged the principal for what it sent. */
export function readBody(request: IncomingMessage, order: BodyOrder): Promise<Buffer> {
  const { connection, principal, maxBytes } = order;
  const length = bodyLengthOf(request);
  const tooLarge = (): RsaError =>
    rsaError('RSAD_R_INPUT_TOO_LARGE', `the body of this route is limited to ${maxBytes / 1024} KiB`);
  const held = arrivingFor(principal);
  const pieces: Buffer[] = [];
  let bytes = 0;
  let isOver = false;

  return new Promise((resolve, reject) => {
    const finish = (error?: RsaError): void => {
      if (isOver) return;
      isOver = true;
      held.bytes -= bytes;
      connection.off(OVERDUE, onOverdue).off('close', onClose).hold();
      if (!error) {
        resolve(pieces.length === 1 ? (pieces[0] as Buffer) : Buffer.concat(pieces));
        return;
      }
      chargeForWaste(principal, error.code === 'RSAD_R_INPUT_TOO_LARGE' ? maxBytes : bytes);
      connection.dropUpTo(DROPPED_BYTES);
      reject(error);
    };
    const onOverdue = (): void => finish(TOO_SLOW);
    const onClose = (): void => finish(ABANDONED);
    const onPiece = (piece: Buffer): void => {
      if (isOver) return;
      pieces.push(piece);
      bytes += piece.length;
      held.bytes += piece.length;
      if (bytes > maxBytes) finish(tooLarge());
      else if (bytes === length) finish();
      else if (held.bytes > MAX_ARRIVING_BYTES) finish(TOO_MANY);
      else if (pieces.length > MAX_PIECES)
        finish(rsaError('RSAD_R_INPUT_TOO_LARGE', `a body may come in at most ${MAX_PIECES} pieces`));
    };

    if (connection.cancelled) finish(ABANDONED);
    else if (length > maxBytes && length !== Infinity) finish(tooLarge());
    if (isOver) return;
    request.on('data', onPiece).on('end', () => finish());
    connection.on(OVERDUE, onOverdue).on('close', onClose);
    order.onStart();
    connection.passBody(length);
  });
}
