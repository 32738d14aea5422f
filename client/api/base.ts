import {
  ERR_error_string,
  ERR_GET_LIB,
  ERR_GET_REASON,
  ERR_lib_error_string,
  ERR_reason_error_string,
  RsaError,
} from '../../core/index.js';
import { asFunction, callUser, ErrorQueue, orNull } from '../../core/internal.js';
import type { Operation } from '../../proto/generated/messages.js';
import type { Request } from '../../proto/index.js';
import type { CallOptions, Connection } from '../transport/connection.js';
import { Merger } from '../transport/merger.js';
import type { Result, TransportName } from '../transport/transports.js';
import { Catalog } from './catalog.js';
import { Leases } from './leases.js';

export interface OperationOptions extends CallOptions {
  /** Told which version of the key was used, before the call resolves. */
  onKeyVersion?: (version: number) => void;
}

/** As in `core`. Throwing cancels the generation. */
export type ProgressCallback = (stage: number, n: number) => void;

/** What the generated methods stand on, and the C functions that need no server. */
export class ClientBase {
  /** @internal */
  protected readonly connection: Connection;
  /** @internal */
  protected readonly leases: Leases;
  /** @internal */
  protected readonly catalog: Catalog = new Catalog();
  readonly #merger: Merger;
  readonly #errors = new ErrorQueue();

  /** @internal */
  constructor(connection: Connection, transport: TransportName) {
    this.connection = connection;
    this.leases = new Leases(connection);
    this.#merger = new Merger(connection, transport);
  }

  /** @internal Runs a method's body, so that a bad argument rejects like any failure. */
  protected async run<T>(body: () => Promise<T>): Promise<T> {
    try {
      return await body();
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** @internal Queues an error that a method is about to throw. */
  protected failed(error: unknown): unknown {
    if (error instanceof RsaError) this.#errors.push(error.errors);
    return error;
  }

  /** @internal Sends an operation. Its result must go through `received`. */
  protected operate(operation: Operation, options: OperationOptions | undefined): Promise<Result> {
    return this.#merger.submit(operation, options);
  }

  /** @internal Apart from `operate`, which saves each operation a promise. */
  protected received(result: Result, options: OperationOptions | undefined): Result {
    if (result.errors.length > 0) this.#errors.push(result.errors);
    options?.onKeyVersion?.(result.keyVersion);
    return result;
  }

  /** @internal */
  protected async withProgress(
    request: Request<'GenerateKey'>,
    cb: ProgressCallback | null,
    options?: CallOptions,
  ): Promise<{ revision: number }> {
    const report = orNull(asFunction<ProgressCallback>, cb, 'cb');
    let revision = 0;
    const receive = (message: { stage: number; n: number; revision: number }): void => {
      if (message.revision) revision = message.revision;
      else
        callUser(
          () => 'the progress callback',
          () => void report?.(message.stage, message.n),
        );
    };
    await this.connection.download('GenerateKey', { ...request, sparseProgress: !report }, receive, options);
    return { revision };
  }

  /** Fails the calls that are under way. Scratch keys that were not freed last until their lease ends. */
  async close(): Promise<void> {
    this.leases.stop();
    this.connection.close();
  }

  /** Removes and returns the oldest error on this client's queue, or 0. */
  async ERR_get_error(): Promise<number> {
    return this.#errors.shift();
  }

  async ERR_peek_error(): Promise<number> {
    return this.#errors.first();
  }

  async ERR_peek_last_error(): Promise<number> {
    return this.#errors.last();
  }

  async ERR_clear_error(): Promise<void> {
    this.#errors.drain();
  }

  async ERR_GET_LIB(error: number): Promise<number> {
    return ERR_GET_LIB(error);
  }

  async ERR_GET_REASON(error: number): Promise<number> {
    return ERR_GET_REASON(error);
  }

  async ERR_lib_error_string(error: number): Promise<string | null> {
    return ERR_lib_error_string(error);
  }

  async ERR_reason_error_string(error: number): Promise<string | null> {
    return ERR_reason_error_string(error);
  }

  async ERR_error_string(error: number): Promise<string> {
    return ERR_error_string(error);
  }

  async RSA_null_method(): Promise<null> {
    return null;
  }

  async RSA_PKCS1_null_method(): Promise<null> {
    return null;
  }
}
