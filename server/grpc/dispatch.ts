// Takes each kind of gRPC call through the pipeline to its handler, and sends its ending.

import { once } from 'node:events';
import {
  Metadata,
  type ServerUnaryCall,
  type ServerWritableStream,
  type sendUnaryData,
  type UntypedHandleCall,
} from '@grpc/grpc-js';
import { RPCS, type RpcName, SEEN } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import type { Target } from '../access/rules.js';
import { type Ending, Pipeline, type PipelineServices, type Waiting } from '../calls/pipeline.js';
import type { Listener } from '../net/listener.js';
import type { ExecutorServices } from '../operations/executor.js';
import { ABANDONED } from '../pool/lane.js';
import { UNRECORDED } from '../telemetry/audit-stream.js';
import { Gate } from './gate.js';
import { adminHandlers } from './handlers/admin.js';
import { encodingHandlers } from './handlers/encoding.js';
import { keyHandlers } from './handlers/keys.js';
import { methodHandlers } from './handlers/methods.js';
import { operationHandlers } from './handlers/operations.js';
import { type RsaServices, rsaHandlers } from './handlers/rsa.js';
import type { ServiceHandlers } from './handlers/types.js';
import { type StreamCall, serveStream } from './operation-stream.js';
import { decode, RPC_TERMS } from './receive.js';
import { toStatus } from './status.js';

/** What the pipeline and all the handlers use between them. */
export type GrpcServices = PipelineServices & ExecutorServices & RsaServices;

type Call = Waiting & { readonly metadata: Metadata };
type AnyHandler = (request: Target, caller: Caller, send?: (message: object) => Promise<void>) => Promise<object>;

export class Dispatcher {
  readonly #services: GrpcServices;
  readonly gate: Gate;
  readonly #handlers: ServiceHandlers<string>;
  readonly #streams = new Set<() => void>();
  readonly #pipeline: Pipeline;

  constructor(services: GrpcServices, listener: Listener) {
    this.#services = services;
    this.#pipeline = new Pipeline(services, RPC_TERMS);
    this.gate = new Gate(this.#pipeline, listener, { hasReplicas: services.follower !== null });
    this.#handlers = {
      ...operationHandlers(services),
      ...rsaHandlers(services),
      ...encodingHandlers(services),
      ...methodHandlers(services),
      ...keyHandlers(services),
      ...adminHandlers(services),
    };
  }

  /** Refuses new calls, ends the streams, and resolves when every call has been answered. */
  drain(): Promise<void> {
    const idle = this.#pipeline.drain();
    for (const stop of this.#streams) stop();
    return idle;
  }

  #handle(
    rpc: RpcName,
    call: Call,
    bytes: Buffer,
    work: (request: Target, caller: Caller) => Promise<unknown>,
  ): Promise<Ending<unknown>> {
    const admission = this.gate.admissionOf(call.metadata);
    return this.#pipeline.run(rpc, admission, call, bytes, decode as (rpc: RpcName, bytes: Buffer) => Target, work);
  }

  /** Whatever this call wrote is no newer than the server's newest write. */
  #trailers(rpc: RpcName): Metadata | undefined {
    const { written } = this.#services.store;
    return written && !RPCS[rpc].safe ? Metadata.fromHttp2Headers({ [SEEN]: String(written) }) : undefined;
  }

  /** grpc-js sends the status of an 'error' event, after whatever was written before it. */
  #finish(rpc: RpcName, call: ServerWritableStream<unknown, unknown> | StreamCall, { error }: Ending<unknown>): void {
    if (error) call.emit('error', toStatus(error));
    else call.end(this.#trailers(rpc));
  }

  implementation(rpc: RpcName): UntypedHandleCall {
    if (rpc === 'Stream') {
      return async (call: StreamCall) =>
        this.#finish(
          rpc,
          call,
          await this.#handle(rpc, call, Buffer.alloc(0), (_request, caller) =>
            serveStream(this.#services, caller, this.gate.admissionOf(call.metadata).until, call, this.#streams),
          ),
        );
    }
    const handler = this.#handlers[rpc] as unknown as AnyHandler;
    if (RPCS[rpc].kind === 'unary') {
      return async (call: ServerUnaryCall<Buffer, unknown>, callback: sendUnaryData<unknown>) => {
        const ending = await this.#handle(rpc, call, call.request, handler);
        if (ending.error) callback(toStatus(ending.error));
        else callback(null, ending.reply, this.#trailers(rpc));
      };
    }
    return async (call: ServerWritableStream<Buffer, unknown>) => {
      const gone = once(call, 'close').catch(() => {});
      const download = (request: Target, caller: Caller): Promise<object> =>
        handler(request, caller, async (message) => {
          const problem = call.cancelled ? ABANDONED : caller.principal.lapse();
          if (problem) throw problem;
          // A backup's event is in the stream before its first part.
          const recorded = !this.#services.audit.required || (await this.#pipeline.isRecorded());
          if (!recorded) throw UNRECORDED;
          await Promise.race([new Promise((written) => call.write(message, written)), gone]);
        });
      this.#finish(rpc, call, await this.#handle(rpc, call, call.request, download));
    };
  }
}
