// A proxy may cut a call off before its key is made. The work then goes on for a moment, so that a retry of the same
// request can take it over. Nothing is stored unless a caller is there to hear of it.

import { createHash } from 'node:crypto';
import type { Caller } from '../access/principal.js';
import { ABANDONED } from '../pool/lane.js';
import type { AcceptedKey } from '../pool/protocol.js';
import type { KeyServices } from './services.js';

/** How long work outlives its caller. Longer would let cancelled calls hold their principal's threads. */
const RETRY_WINDOW_MS = 5000;
const CALLER_CHECK_MS = 50;

/** The long step of a request that makes a key. */
export interface Making {
  /** From `scopedRequestId`. Without one, the work ends when its caller leaves. */
  request: string | null;
  /** All that decides what is made. A retry that differs in any of it starts afresh. */
  inputs: unknown[];
  /** Does the work on behalf of `caller`. */
  start(caller: Caller): Promise<AcceptedKey>;
  /** Cleans up after a key that nobody came back for. */
  discard?(key: AcceptedKey): Promise<unknown>;
}

interface Work {
  readonly result: Promise<AcceptedKey>;
  readonly stop: AbortController;
  /** Runs while the work has no caller. */
  expiry?: NodeJS.Timeout;
}

/** For each server, the work whose caller has left. */
const waitingByPool = new WeakMap<object, Map<string, Work>>();

function idOf({ request, inputs }: Making): string {
  const digest = (input: unknown): string =>
    createHash('sha256')
      .update(input instanceof Uint8Array ? input : JSON.stringify(input))
      .digest('base64');
  return [request, ...inputs.map(digest)].join();
}

function begin({ principal, peer }: Caller, { start }: Making): Work {
  const stop = new AbortController();
  const standIn = { principal, peer, deadline: Number.POSITIVE_INFINITY, isGone: () => stop.signal.aborted };
  return { result: start(standIn), stop };
}

/** True once the work has ended, well or badly. False if the caller leaves first. */
function staysFor(caller: Caller, { result }: Work): Promise<boolean> {
  return new Promise((resolve) => {
    const finish = (stayed: boolean): void => {
      clearInterval(check);
      resolve(stayed);
    };
    const check = setInterval(() => {
      if (caller.isGone()) finish(false);
    }, CALLER_CHECK_MS);
    const ended = (): void => finish(!caller.isGone());
    result.then(ended, ended);
  });
}

/**
 * Makes a key, or takes over the work of an earlier copy of the request. Call it under the lock on the key's name, so
 * that only one copy is here at a time. Fails with RSAD_R_CANCELLED if the caller leaves.
 */
export async function makeOrResume(
  { pool }: Pick<KeyServices, 'pool'>,
  caller: Caller,
  making: Making,
): Promise<AcceptedKey> {
  if (making.request === null) return making.start(caller);
  if (caller.isGone()) throw ABANDONED;
  const waiting = waitingByPool.get(pool) ?? new Map<string, Work>();
  waitingByPool.set(pool, waiting);

  const id = idOf(making);
  const work = waiting.get(id) ?? begin(caller, making);
  waiting.delete(id);
  clearTimeout(work.expiry);
  const stayed = await staysFor(caller, work);
  if (stayed) return work.result;

  waiting.set(id, work);
  work.expiry = setTimeout(() => {
    waiting.delete(id);
    work.stop.abort();
    work.result.then(making.discard).catch(() => {});
  }, RETRY_WINDOW_MS).unref();
  throw ABANDONED;
}
