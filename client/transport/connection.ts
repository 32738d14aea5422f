// Makes calls: picks an endpoint, applies the deadline and the abort signal, and retries where a repeat is safe.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type ClientDuplexStream,
  connectivityState,
  Metadata,
  type ServiceError,
  type StatusObject,
  status,
} from '@grpc/grpc-js';
import { RsaError } from '../../core/index.js';
import { invalid, MAX_TIMER_MS } from '../../core/internal.js';
import {
  type ReceivedResponse,
  type Request,
  RPCS,
  type RpcName,
  type RpcOfKind,
  rpcDefinition,
  SEEN,
} from '../../proto/index.js';
import type { TokenSource } from './access-token.js';
import type { Endpoint } from './endpoint.js';
import { aborted, closed, fromServiceError, timedOut } from './errors.js';

/** The last argument of every method that calls the server. */
export interface CallOptions {
  /** Aborting fails the call with RSAD_R_CANCELLED. */
  signal?: AbortSignal;
  /** The call's deadline, retries included. */
  timeoutMs?: number;
}

export interface ConnectionSettings {
  token: TokenSource;
  timeoutMs: number;
  slowTimeoutMs: number;
  retryMs: number;
}

interface Attempt {
  endpoint: Endpoint;
  deadline: number;
  /** Registers the way to cancel the call that was just started. */
  started: (cancel: () => void) => void;
}

export type OperationStream = ClientDuplexStream<Request<'Stream'>, ReceivedResponse<'Stream'>>;

/** How often a token file is read. It is also read at once when the server refuses a call's access token. */
const TOKEN_POLL_MS = 1000;

export function asDuration(value: number, name: string): number {
  if (typeof value !== 'number' || !(value >= 0)) invalid(name, 'a number of milliseconds');
  return Math.min(value, MAX_TIMER_MS);
}

function isUnauthenticated(error: unknown): boolean {
  return error instanceof RsaError && error.code === 'RSAD_R_UNAUTHENTICATED';
}

export class Connection {
  readonly #endpoints: Endpoint[];
  readonly #metadata = new Metadata();
  readonly #cancellers = new Set<() => void>();
  readonly timeoutMs: number;
  readonly retryMs: number;
  readonly #slowTimeoutMs: number;
  /** The newest change that a replica has reported. Sent with every call, it makes any replica catch up first. */
  #seen = 0;
  /** Goes up whenever the headers of a call change. */
  headersVersion = 0;
  /** Goes up whenever the access token changes. */
  tokenVersion = 0;
  #token: string;
  readonly #rereadToken: TokenSource['reread'];
  readonly #tokenPoll: NodeJS.Timeout | undefined;
  /** One for each RPC: with a shared turn, a repeating pattern of calls could keep one kind off a replica for good. */
  readonly #turns = new Map<RpcName, number>();
  #closed = false;

  constructor(endpoints: Endpoint[], { token, timeoutMs, slowTimeoutMs, retryMs }: ConnectionSettings) {
    this.#endpoints = endpoints;
    this.#token = token.initial;
    if (this.#token) this.#metadata.set('authorization', `Bearer ${this.#token}`);
    this.#rereadToken = token.reread;
    if (token.reread) this.#tokenPoll = setInterval(() => this.#refreshToken(), TOKEN_POLL_MS).unref();
    this.timeoutMs = timeoutMs;
    this.#slowTimeoutMs = slowTimeoutMs;
    this.retryMs = retryMs;
  }

  get closed(): boolean {
    return this.#closed;
  }

  get addresses(): number {
    return this.#endpoints.length;
  }

  close(): void {
    this.#closed = true;
    clearInterval(this.#tokenPoll);
    for (const cancel of this.#cancellers) cancel();
    for (const { client } of this.#endpoints) client.close();
  }

  readonly #onStatus = ({ metadata }: StatusObject): void => {
    const seen = Number(metadata.get(SEEN)[0] ?? 0);
    if (!(seen > this.#seen)) return;
    this.#seen = seen;
    this.#metadata.set(SEEN, String(seen));
    this.headersVersion++;
  };

  #refreshToken(): void {
    const token = this.#rereadToken?.();
    if (!token || token === this.#token) return;
    this.#token = token;
    this.#metadata.set('authorization', `Bearer ${token}`);
    this.tokenVersion++;
    this.headersVersion++;
  }

  /** Reads the token file at once if `error` says that the server refused the access token. */
  refreshTokenAfter(error: unknown): void {
    if (isUnauthenticated(error)) this.#refreshToken();
  }

  /** Whether a call, sent at `tokenVersion`, was refused for an access token that has since been replaced. */
  hadOldToken(error: unknown, tokenVersion: number): boolean {
    return tokenVersion !== this.tokenVersion && isUnauthenticated(error);
  }

  /** How long to wait before trying again, or null if the error is final. `failures` counts from 0. */
  retryDelay(error: unknown, { safe, failures }: { safe: boolean; failures: number }): number | null {
    if (!(error instanceof RsaError)) return null;
    if (!error.retryAfterMs && !(safe && error.status === status.UNAVAILABLE)) return null;
    // The jitter keeps callers that failed together from returning together.
    return Math.max(error.retryAfterMs ?? 0, Math.min(10 * 2 ** failures, 500)) * (1 + Math.random() / 2);
  }

  /** The next connected endpoint. If none connects by `patience`, any: the call on it then fails with the cause. */
  async #pick(name: RpcName, patience: number, deadline: number, signal?: AbortSignal): Promise<Endpoint> {
    const count = this.#endpoints.length;
    for (let pause = 1; ; pause = Math.min(pause * 1.5, 50)) {
      if (signal?.aborted) throw aborted(signal);
      if (this.#closed) throw closed();
      const states = this.#endpoints.map(({ client }) => client.getChannel().getConnectivityState(true));
      // The first turn is random, so that short-lived clients do not all choose the same replica.
      const last = this.#turns.get(name) ?? Math.floor(Math.random() * count);
      for (let step = 1; step <= count; step++) {
        const turn = (last + step) % count;
        if (states[turn] !== connectivityState.READY) continue;
        this.#turns.set(name, turn);
        return this.#endpoints[turn] as Endpoint;
      }
      const failed = states.indexOf(connectivityState.TRANSIENT_FAILURE);
      const allFailed = states.every((state) => state === connectivityState.TRANSIENT_FAILURE);
      const now = Date.now();
      if (failed >= 0 && ((allFailed && now >= patience) || now + 2 * pause >= deadline))
        return this.#endpoints[failed] as Endpoint;
      if (now >= deadline) throw timedOut();
      await sleep(pause);
    }
  }

  async #call<T>(name: RpcName, options: Options | undefined, send: (attempt: Attempt) => Promise<T>): Promise<T> {
    const { signal, timeoutMs, safe = RPCS[name].safe, retryMs = this.retryMs } = options ?? {};
    const deadline =
      Date.now() + asDuration(timeoutMs ?? (RPCS[name].slow ? this.#slowTimeoutMs : this.timeoutMs), 'timeoutMs');
    let patience = Date.now() + retryMs;
    for (let failures = 0; ; failures++) {
      const endpoint = await this.#pick(name, patience, deadline, signal);
      if (signal?.aborted) throw aborted(signal);
      if (this.#closed) throw closed();
      const sentAt = Date.now();
      const { tokenVersion } = this;
      let cancel = (): void => {};
      const started = (canceller: () => void): void => {
        cancel = canceller;
        this.#cancellers.add(cancel);
        signal?.addEventListener('abort', cancel);
      };
      let delay: number | null;
      try {
        return await send({ endpoint, deadline, started });
      } catch (error) {
        if (signal?.aborted) throw aborted(signal);
        if (this.#closed) throw closed();
        // Waiting on a server that went silent does not use up the time for retries.
        patience += Date.now() - sentAt;
        this.refreshTokenAfter(error);
        // The server checks the access token before it does anything, so any call may be repeated with a new one.
        if (this.hadOldToken(error, tokenVersion) && !options?.hasBegun?.()) continue;
        delay = this.retryDelay(error, { safe, failures });
        if (delay === null || Date.now() + delay >= Math.min(patience, deadline)) throw error;
      } finally {
        this.#cancellers.delete(cancel);
        signal?.removeEventListener('abort', cancel);
      }
      await sleep(delay, undefined, { signal }).catch(() => {});
    }
  }

  unary<N extends RpcOfKind<'unary'>>(name: N, request: Request<N>, options?: Options): Promise<ReceivedResponse<N>> {
    const { path, requestSerialize, responseDeserialize } = rpcDefinition(name);
    return this.#call(name, options, ({ endpoint, deadline, started }) => {
      return new Promise((resolve, reject) => {
        const done = (error: ServiceError | null, reply?: ReceivedResponse<N>): void =>
          error ? reject(fromServiceError(error, endpoint.address)) : resolve(reply as ReceivedResponse<N>);
        const call = endpoint.client.makeUnaryRequest(
          path,
          requestSerialize,
          responseDeserialize,
          request,
          this.#metadata,
          { deadline },
          done,
        );
        call.on('status', this.#onStatus);
        started(() => call.cancel());
      });
    });
  }

  /** Hands each message to `receive`. If that throws, the call is cancelled. */
  download<N extends RpcOfKind<'download'>>(
    name: N,
    request: Request<N>,
    receive: (message: ReceivedResponse<N>) => unknown,
    options?: CallOptions,
  ): Promise<void> {
    const { path, requestSerialize, responseDeserialize } = rpcDefinition(name);
    let hasReceived = false;
    return this.#call(name, { ...options, hasBegun: () => hasReceived }, async ({ endpoint, deadline, started }) => {
      const call = endpoint.client.makeServerStreamRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        this.#metadata,
        { deadline },
      );
      call.on('status', this.#onStatus);
      started(() => call.cancel());
      let failure: unknown;
      // A cancelled call emits an error after the loop has stopped listening.
      call.on('error', (error) => {
        failure = error;
      });
      try {
        for await (const message of call) {
          hasReceived = true;
          await receive(message);
        }
      } catch (error) {
        call.cancel();
        throw error === failure ? fromServiceError(error as ServiceError, endpoint.address) : error;
      }
    });
  }

  /** Opens the operation stream and hands it to `use`. Settles when the stream ends. */
  duplex(use: (stream: OperationStream) => void, signal: AbortSignal): Promise<void> {
    const { path, requestSerialize, responseDeserialize } = rpcDefinition('Stream');
    // Its operations are repeated one by one, by their callers.
    return this.#call('Stream', { signal, hasBegun: () => true }, ({ endpoint, started }) => {
      return new Promise((resolve, reject) => {
        const stream = endpoint.client.makeBidiStreamRequest(
          path,
          requestSerialize,
          responseDeserialize,
          this.#metadata,
        );
        started(() => stream.cancel());
        stream.on('error', (error: ServiceError) => reject(fromServiceError(error, endpoint.address)));
        stream.on('end', resolve);
        use(stream);
      });
    });
  }
}

interface Options extends CallOptions {
  /** The request carries an id that makes a repeat harmless. */
  safe?: boolean;
  retryMs?: number;
  /** For a stream: whether it has got so far that it must not start again with a new access token. */
  hasBegun?: () => boolean;
}
