// An error from the network is made in an event handler, so its stack names nobody who called.
import { RsaError } from '../../core/index.js';

/** Overload fails calls by the thousand, and a stack costs more than a call. So many a second get one. */
const OVERLOAD_STACKS_PER_SECOND = 100;

function comesWithOverload({ code, retryAfterMs }: RsaError): boolean {
  return retryAfterMs !== undefined || code === 'RSAD_R_DEADLINE_EXCEEDED';
}

/**
 * A copy made while an async function handles the failure, when V8 can name the functions that await it. The original
 * is left alone, since merged calls may share it.
 */
export function withCallerStack(error: RsaError): RsaError {
  const { code, message, errors, status, retryAfterMs } = error;
  const cause = 'cause' in error ? { cause: error.cause } : {};
  return new RsaError(code, message, { errors, status, retryAfterMs, ...cause });
}

/** Decides which of one client's errors get their caller's stack. */
export class CallerStacks {
  #second = 0;
  #takenThisSecond = 0;

  forCaller(error: RsaError): RsaError {
    // With no status it was thrown on the caller's own stack, by a check of the arguments or by a callback.
    if (error.status === undefined) return error;
    if (!comesWithOverload(error)) return withCallerStack(error);
    const second = Math.floor(Date.now() / 1000);
    if (second !== this.#second) {
      this.#second = second;
      this.#takenThisSecond = 0;
    }
    this.#takenThisSecond++;
    return this.#takenThisSecond <= OVERLOAD_STACKS_PER_SECOND ? withCallerStack(error) : error;
  }
}
