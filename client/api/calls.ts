import { RsaError } from '../../core/index.js';
import {
  asFunction,
  callSync,
  checkOptions,
  ErrorQueue,
  failureFrom,
  type KnownOptions,
  orNull,
} from '../../core/internal.js';
import type { Operation } from '../../proto/generated/messages.js';
import type { Request } from '../../proto/index.js';
import type { CallOptions, Connection } from '../transport/connection.js';
import { Merger } from '../transport/merger.js';
import type { Result, TransportName } from '../transport/transports.js';
import { CallerStacks } from './caller-stacks.js';
import { Catalog } from './catalog.js';
import { Leases } from './leases.js';
import { COMMON_OPTIONS, METHOD_OPTIONS, type MethodName } from './options.js';

/** The last argument of a method that signs, verifies, encrypts or decrypts. */
export interface OperationOptions extends CallOptions {
  /** Told which version of the key was used, before the call resolves. */
  onKeyVersion?: (version: number) => void;
}

/**
 * Hears of a key's generation. Stage 0: candidate `n` is tested. 1: it passed. 2: a prime was rejected. 3: prime `n`
 * was accepted. Throwing cancels the generation.
 */
export type ProgressCallback = (stage: number, n: number) => void;

/** What all of one client's methods share: the connection, the error queue, and the ways to make a call. */
export class Calls {
  readonly connection: Connection;
  readonly leases: Leases;
  readonly catalog: Catalog = new Catalog();
  readonly #merger: Merger;
  readonly #stacks = new CallerStacks();
  readonly errors = new ErrorQueue();

  constructor(connection: Connection, transport: TransportName) {
    this.connection = connection;
    this.leases = new Leases(connection);
    this.#merger = new Merger(connection, transport);
  }

  /** Refuses or warns of the options that a method does not know. */
  checkOptions(method: string, options: unknown, known: KnownOptions): void {
    // A method with no options of its own may be given to Array's map, which passes an index.
    if (typeof options === 'number' && known.names.size === COMMON_OPTIONS.length) return;
    checkOptions(method, options, known);
  }

  /** Checks a method's options and runs its body, so that a bad argument rejects like any failure. */
  async run<T>(method: MethodName, options: unknown, body: () => Promise<T>): Promise<T> {
    try {
      this.checkOptions(method, options, METHOD_OPTIONS[method]);
      return await body();
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Queues an error that a method is about to throw, and gives it the stack of the method's caller. */
  failed(error: unknown): unknown {
    if (!(error instanceof RsaError)) return error;
    this.errors.push(error.errors);
    return this.#stacks.forCaller(error);
  }

  /** Sends an operation. Its result must go through `received`. */
  operate(operation: Operation, options: OperationOptions | undefined): Promise<Result> {
    return this.#merger.submit(operation, options);
  }

  /** Apart from `operate`, which saves each operation a promise. */
  received(result: Result, options: OperationOptions | undefined): Result {
    if (result.errors.length > 0) this.errors.push(result.errors);
    options?.onKeyVersion?.(result.keyVersion);
    return result;
  }

  /** Generates a scratch key's numbers, and passes the server's progress to `cb`. */
  async withProgress(
    request: Request<'GenerateKey'>,
    cb: ProgressCallback | null,
    options?: CallOptions,
  ): Promise<{ revision: number }> {
    const report = orNull(asFunction<ProgressCallback>, cb, 'cb');
    let revision = 0;
    const receive = (message: { stage: number; n: number; revision: number }): void => {
      if (message.revision) {
        revision = message.revision;
        return;
      }
      try {
        callSync(() => void report?.(message.stage, message.n));
      } catch (thrown) {
        throw thrown instanceof RsaError
          ? thrown
          : failureFrom('RSAD_R_METHOD_FAILED', 'the progress callback', thrown);
      }
    };
    await this.connection.download('GenerateKey', { ...request, sparseProgress: !report }, receive, options);
    return { revision };
  }
}
