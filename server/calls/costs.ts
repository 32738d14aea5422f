// What reading a request costs the main thread, bounded and charged to its caller.
import type { RpcName } from '../../proto/index.js';
import type { Principal } from '../access/principal.js';
import { RULES } from '../access/rules.js';
import { RATE_LIMITED } from '../operations/executor.js';

/** How large each RPC's request may be. */
export interface RequestLimits {
  readonly limits: Readonly<Record<RpcName, { bytes: number; fields: number }>>;
  /** Refuses a request that is too long. */
  checkLength(rpc: RpcName, request: Buffer): void;
}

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
export async function headersTurn({ limits }: RequestLimits, rpc: RpcName, principal: Principal): Promise<void> {
  const mayBeLarge = limits[rpc].bytes >= LARGE_BODY_BYTES;
  await principal.turns.take(mayBeLarge ? LARGE_HEADERS_MS : HEADERS_MS, 0);
}

/** Null if the request can be decoded at once. Otherwise it must wait for this. */
export function turnFor(
  { checkLength }: RequestLimits,
  rpc: RpcName,
  principal: Principal,
  request: Buffer,
): Promise<void> | null {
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

/** Called once a request has had its own share of the rate, so that even a large one can pass. */
export function chargeForBytes(principal: Principal, bytes: number): void {
  if (bytes > BYTES_PER_CALL) principal.rate.charge(Math.floor(bytes / BYTES_PER_CALL));
}

/** For a body that was given up on before its end. */
export function chargeForWaste(principal: Principal, bytes: number): void {
  principal.turns.use(OTHER_CALL_MS + bytes / BYTES_PER_MS);
  chargeForBytes(principal, bytes);
}
