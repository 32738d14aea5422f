// What every call goes through before and after its handler: access, records and the drain.

import { once } from 'node:events';
import {
  Metadata,
  type ServerUnaryCall,
  type ServerWritableStream,
  type StatusObject,
  type sendUnaryData,
  status,
  type UntypedHandleCall,
} from '@grpc/grpc-js';
import { RPCS, type RpcName, SEEN } from '../../proto/index.js';
import type { Caller, Principal } from '../access/principal.js';
import { authorizeRequest, keyNameOf, mayReturnPrivateKey, RULES, type Target } from '../access/rules.js';
import type { Listener } from '../net/listener.js';
import { type ExecutorServices, RATE_LIMITED } from '../operations/executor.js';
import { ABANDONED, STOPPING } from '../pool/lane.js';
import { UNRECORDED } from '../telemetry/audit-stream.js';
import { asRsaError } from '../telemetry/internal-error.js';
import { Gate, type GateServices } from './gate.js';
import { adminHandlers } from './handlers/admin.js';
import { encodingHandlers } from './handlers/encoding.js';
import { keyHandlers } from './handlers/keys.js';
import { methodHandlers } from './handlers/methods.js';
import { operationHandlers } from './handlers/operations.js';
import { type RsaServices, rsaHandlers } from './handlers/rsa.js';
import type { ServiceHandlers } from './handlers/types.js';
import { type StreamCall, serveStream } from './operation-stream.js';
import { chargeForBytes, decode, turnFor } from './receive.js';
import { toStatus } from './status.js';

/** What the gate and all the handlers use between them. */
export type GrpcServices = GateServices & ExecutorServices & RsaServices;

interface Call {
  readonly metadata: Metadata;
  readonly cancelled: boolean;
  getDeadline(): Date | number;
}

type AnyHandler = (request: Target, caller: Caller, send?: (message: object) => Promise<void>) => Promise<object>;
type Ending = { outcome: string; reply?: unknown; failure?: StatusObject };

export class Dispatcher {
  readonly #services: GrpcServices;
  readonly gate: Gate;
  readonly #handlers: ServiceHandlers<string>;
  readonly #streams = new Set<() => void>();
  #active = 0;
  #onIdle: (() => void) | undefined;

  constructor(services: GrpcServices, listener: Listener) {
    this.#services = services;
    this.gate = new Gate(services, listener, (...details) => this.#refuse(...details));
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
    return new Promise((resolve) => {
      this.#onIdle = resolve;
      for (const stop of this.#streams) stop();
      if (this.#active === 0) resolve();
    });
  }

  #failed(rpc: RpcName, thrown: unknown): { outcome: string; failure: StatusObject } {
    const { log } = this.#services;
    const error = asRsaError(thrown, log);
    if (error.code.startsWith('RSAD_R_STORE_')) log.error({ rpc, error: error.message }, 'the store failed');
    return { outcome: error.code, failure: toStatus(error) };
  }

  #count(rpc: RpcName, principal: Principal | null, peer: string, { outcome, failure }: Ending): void {
    const { metrics, log } = this.#services;
    metrics.request(rpc, status[failure?.code ?? status.OK]);
    if (log.isLevelEnabled('debug')) log.debug({ rpc, principal: principal?.record.name, peer, outcome }, 'call');
  }

  /** Under --audit-required: waits for the records so far, and counts a result that must be withheld. */
  async #isRecorded(): Promise<boolean> {
    const { audit, metrics } = this.#services;
    const written = await new Promise<boolean>((resolve) => audit.confirm(resolve));
    if (!written) metrics.auditWithheld.inc();
    return written;
  }

  #refuse(rpc: RpcName, principal: Principal | null, peer: string, thrown: unknown): StatusObject {
    const overLimit = principal !== null && !principal.rate.take();
    const ending = this.#failed(rpc, overLimit ? RATE_LIMITED : thrown);
    this.#services.audit.call(principal, peer, rpc, null, undefined, ending.outcome);
    this.#count(rpc, principal, peer, ending);
    return ending.failure;
  }

  async #handle(
    rpc: RpcName,
    call: Call,
    bytes: Buffer,
    work: (request: Target, caller: Caller) => Promise<unknown>,
  ): Promise<Ending> {
    const { principal, peer, seen } = this.gate.admissionOf(call.metadata);
    // The executor counts and records each operation itself.
    const ofOperations = RULES[rpc] === 'operation';
    let request: Target | undefined;
    let ending: Ending;
    this.#active++;
    try {
      if (!ofOperations && !principal.rate.take()) throw RATE_LIMITED;
      const turn = turnFor(rpc, principal, bytes);
      if (turn) await turn;
      // A body may arrive long after its headers, and the credential may have lapsed between them.
      const caughtUp = this.gate.catchUp(seen);
      if (caughtUp) await caughtUp;
      const lapse = principal.lapse();
      if (lapse) throw lapse;
      if (this.#onIdle) throw STOPPING;
      if (call.cancelled) throw ABANDONED;
      request = decode(rpc, bytes) as Target;
      authorizeRequest(rpc, request, principal);
      const caller = {
        principal,
        peer,
        deadline: Number(call.getDeadline()),
        isGone: () => call.cancelled,
      };
      ending = { outcome: 'ok', reply: await work(request, caller) };
    } catch (thrown) {
      ending = this.#failed(rpc, thrown);
    }
    // Otherwise a caller that tries again would never get out of debt.
    if (ending.outcome !== RATE_LIMITED.code) chargeForBytes(principal, bytes);
    if (!ofOperations) {
      const key = request ? { name: keyNameOf(rpc, request) ?? '', id: request.key?.id } : null;
      const { keyVersion } = (ending.reply ?? {}) as { keyVersion?: number };
      this.#services.audit.call(principal, peer, rpc, key, keyVersion, ending.outcome);
      if (this.#services.audit.required && !ending.failure && mayReturnPrivateKey(rpc, ending.reply)) {
        const recorded = await this.#isRecorded();
        if (!recorded) ending = this.#failed(rpc, UNRECORDED);
      }
    }
    this.#count(rpc, principal, peer, ending);
    this.#active--;
    if (this.#active === 0) this.#onIdle?.();
    return ending;
  }

  /** Whatever this call wrote is no newer than the server's newest write. */
  #trailers(rpc: RpcName): Metadata | undefined {
    const { written } = this.#services.store;
    return written && !RPCS[rpc].safe ? Metadata.fromHttp2Headers({ [SEEN]: String(written) }) : undefined;
  }

  /** grpc-js sends the status of an 'error' event, after whatever was written before it. */
  #finish(rpc: RpcName, call: ServerWritableStream<unknown, unknown> | StreamCall, { failure }: Ending): void {
    if (failure) call.emit('error', failure);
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
        if (ending.failure) callback(ending.failure);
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
          const recorded = !this.#services.audit.required || (await this.#isRecorded());
          if (!recorded) throw UNRECORDED;
          await Promise.race([new Promise((written) => call.write(message, written)), gone]);
        });
      this.#finish(rpc, call, await this.#handle(rpc, call, call.request, download));
    };
  }
}
