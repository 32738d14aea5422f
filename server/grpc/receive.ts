// From a request's bytes to its message, at a cost that is bounded and charged to the caller.
import { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import { type ReceivedRequest, type RpcName, rpcDefinition } from '../../proto/index.js';
import type { Principal } from '../access/principal.js';
import { RULES } from '../access/rules.js';
import { RATE_LIMITED } from '../operations/executor.js';
import { checkFields, checkLength, MESSAGE_LIMITS } from './message-limits.js';

// Rough milliseconds of the main thread, by which a principal's calls are spread over the turns of the event loop.
const HEADERS_MS = 0.25;
/** More, so that one large body has arrived, and been charged for, before the next is let in. */
const LARGE_HEADERS_MS = 2;
const LARGE_BODY_BYTES = 256 * 1024;
const OPERATION_CALL_MS = 0.01;
const OTHER_CALL_MS = 0.5;
const BYTES_PER_MS = 32 * 1024;
/** Each of these beyond the first counts as one more call toward the rate limit. */
const BYTES_PER_CALL = 1024;

/** For a principal with no grants. Until its turn the body is not read, and flow control holds the sender back. */
export async function headersTurn(rpc: RpcName, principal: Principal): Promise<void> {
  const mayBeLarge = MESSAGE_LIMITS[rpc].bytes >= LARGE_BODY_BYTES;
  await principal.turns.take(mayBeLarge ? LARGE_HEADERS_MS : HEADERS_MS, 0);
}

/** Null if the request can be decoded at once. Otherwise it must wait for this. */
export function turnFor(rpc: RpcName, principal: Principal, request: Buffer): Promise<void> | null {
  const ms = (RULES[rpc] === 'operation' ? OPERATION_CALL_MS : OTHER_CALL_MS) + request.length / BYTES_PER_MS;
  try {
    checkLength(rpc, request);
    if (request.length > BYTES_PER_CALL && principal.rate.inDebt) throw RATE_LIMITED;
  } catch (refusal) {
    // Reading it took time too.
    principal.turns.use(ms);
    throw refusal;
  }
  return principal.turns.take(ms, request.length);
}

/** Fails with an RsaError that says what is wrong. */
export function decode<N extends RpcName>(rpc: N, request: Buffer): ReceivedRequest<N> {
  try {
    checkFields(rpc, request);
    return rpcDefinition(rpc).requestDeserialize(request);
  } catch (error) {
    throw error instanceof RsaError
      ? error
      : rsaError('ERR_R_PASSED_INVALID_ARGUMENT', `the bytes are not a ${rpc} request`);
  }
}

/** Called once a request has had its own share of the rate, so that even a large one can pass. */
export function chargeForBytes(principal: Principal, request: Buffer): void {
  if (request.length > BYTES_PER_CALL) principal.rate.charge(Math.floor(request.length / BYTES_PER_CALL));
}
