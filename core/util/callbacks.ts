import { fail, record } from '../errors/error-queue.js';
import { type ErrorCode, reasonText } from '../errors/reasons.js';
import { messageOf, RsaError } from '../errors/rsa-error.js';

/** Calls a user's function. A promise is refused: it is truthy, so an async verify slot would accept everything. */
export function callSync<T>(run: () => T): T {
  const result = run();
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new TypeError('it returned a promise, but must be synchronous');
  }
  return result;
}

/** An error of `code`, for what a user's function threw. */
export function failureFrom(code: ErrorCode, what: string, thrown: unknown): RsaError {
  return new RsaError(code, `${reasonText(code)}: ${what}: ${messageOf(thrown)}`, { cause: thrown });
}

/** Queues and throws `code` for what a user's function threw. */
export function failFrom(code: ErrorCode, what: string, thrown: unknown): never {
  throw record(failureFrom(code, what, thrown));
}

/** Calls a user's function so that it fails only with an RsaError. Its own RsaError passes unchanged. */
export function callUser<T>(what: () => string, run: () => T, options?: { hideCause: boolean }): T {
  try {
    return callSync(run);
  } catch (thrown) {
    if (thrown instanceof RsaError) throw record(thrown);
    if (options?.hideCause) fail('RSAD_R_METHOD_FAILED', what());
    failFrom('RSAD_R_METHOD_FAILED', what(), thrown);
  }
}

/** Calls a clean-up function. As in libcrypto its failure changes nothing, so that the rest is still released. */
export function callIgnoringFailure(run: () => unknown): void {
  try {
    callSync(run);
  } catch {}
}
