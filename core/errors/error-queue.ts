import type { ErrorCode } from './reasons.js';
import { RsaError, rsaError } from './rsa-error.js';

/** As in libcrypto, whose ring of 16 keeps the newest 15. */
const CAPACITY = 15;

export class ErrorQueue {
  #errors: number[] = [];

  push(errors: readonly number[]): void {
    this.#errors = [...this.#errors, ...errors].slice(-CAPACITY);
  }

  shift(): number {
    return this.#errors.shift() ?? 0;
  }

  first(): number {
    return this.#errors[0] ?? 0;
  }

  last(): number {
    return this.#errors.at(-1) ?? 0;
  }

  clear(): void {
    if (this.#errors.length > 0) this.#errors = [];
  }

  /** Empties the queue and returns what it held. */
  drain(): number[] {
    return this.#errors.splice(0);
  }
}

/** Module state, so there is one queue for each thread. */
export const errorQueue = new ErrorQueue();
const queued = new WeakSet<RsaError>();

/** Queues an error, once however many calls it passes through. */
export function record(error: RsaError): RsaError {
  if (!queued.has(error)) errorQueue.push(error.errors);
  queued.add(error);
  return error;
}

/** Queues a failure and throws it. `detail` must hold no secret. */
export function fail(code: ErrorCode, detail?: string, ...then: ErrorCode[]): never {
  throw record(rsaError(code, detail, ...then));
}

/** The same check, whose failure is also queued. */
export function queuing<Args extends unknown[], T>(check: (...args: Args) => T): (...args: Args) => T {
  return (...args) => {
    try {
      return check(...args);
    } catch (error) {
      throw error instanceof RsaError ? record(error) : error;
    }
  };
}

/** Removes and returns the oldest error on this thread's queue, or 0. The queue keeps the newest 15. It never fails. */
export function ERR_get_error(): number {
  return errorQueue.shift();
}

/** The oldest queued error, or 0. It stays on the queue. It never fails. */
export function ERR_peek_error(): number {
  return errorQueue.first();
}

/** The newest queued error, or 0. It stays on the queue. It never fails. */
export function ERR_peek_last_error(): number {
  return errorQueue.last();
}

/** Empties this thread's error queue. It never fails. */
export function ERR_clear_error(): void {
  errorQueue.clear();
}
