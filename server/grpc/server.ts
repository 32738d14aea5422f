import { setTimeout as sleep } from 'node:timers/promises';
import { type MethodDefinition, Server, ServerCredentials } from '@grpc/grpc-js';
import { HealthImplementation } from 'grpc-health-check';
import { MAX_MESSAGE_BYTES, RPCS, type RpcName, rpcDefinition, SERVICES } from '../../proto/index.js';
import type { Listener } from '../net/listener.js';
import type { TlsFiles } from '../net/tls.js';
import { Dispatcher, type GrpcServices } from './dispatch.js';
import { addReflection } from './reflection.js';

const MAX_CALLS_PER_CONNECTION = 1024;
/** For the last replies to leave. A health watch never ends, so the connections are not waited for any longer. */
const FLUSH_MS = 250;

/** The dispatcher decodes each request itself, once it knows whose it is and has checked its size. */
function undecoded(rpc: RpcName): MethodDefinition<unknown, unknown> {
  return { ...(rpcDefinition(rpc) as MethodDefinition<unknown, unknown>), requestDeserialize: (bytes) => bytes };
}

export class GrpcServer {
  readonly #server: Server;
  readonly #dispatcher: Dispatcher;
  readonly #health = new HealthImplementation();

  /** Health and reflection need no credential: probes have none, and the schema is public. */
  constructor(services: GrpcServices, listener: Listener, tls: TlsFiles | null) {
    this.#dispatcher = new Dispatcher(services, listener);
    this.#server = new Server({
      'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
      'grpc.max_concurrent_streams': MAX_CALLS_PER_CONNECTION,
      // Frees what a client that vanished left open.
      'grpc.keepalive_time_ms': 60_000,
      'grpc.keepalive_timeout_ms': 60_000,
      ...(services.follower && { 'grpc.max_connection_age_ms': services.settings.maxConnectionAge * 1000 }),
      'grpc.enable_channelz': 0,
      interceptors: [this.#dispatcher.gate.interceptor],
    });
    for (const rpc of Object.keys(RPCS) as RpcName[]) {
      this.#server.addService({ [rpc]: undecoded(rpc) }, { [rpc]: this.#dispatcher.implementation(rpc) });
    }
    this.#health.addToServer(this.#server);
    addReflection(this.#server);
    // The listener does TLS, so that certificates reload and a client's is optional.
    const injector = this.#server.createConnectionInjector(ServerCredentials.createInsecure());
    listener.serve((socket) => injector.injectConnection(socket), tls, { protocol: 'h2', asksForCertificate: true });
  }

  setServing(serving: boolean): void {
    for (const service of ['', ...SERVICES]) this.#health.setStatus(service, serving ? 'SERVING' : 'NOT_SERVING');
  }

  /** Tells clients to go elsewhere, and gives the calls under way this long to finish. */
  async drain(timeoutMs: number): Promise<void> {
    const closed = new Promise((resolve) => this.#server.tryShutdown(resolve));
    const timers = new AbortController();
    const after = (ms: number): Promise<void> => sleep(ms, undefined, { signal: timers.signal }).catch(() => {});
    await Promise.race([this.#dispatcher.drain(), after(timeoutMs)]);
    await Promise.race([closed, after(FLUSH_MS)]);
    timers.abort();
  }
}
