// Authenticates a call from its headers alone. Until that succeeds its body is not read, so a stranger cannot have
// the server buffer, inflate or decode one.
import { type Metadata, ServerInterceptingCall, type ServerInterceptor, type StatusObject } from '@grpc/grpc-js';
import { RPCS, type RpcName, rpcDefinition, SEEN } from '../../proto/index.js';
import type { Principal } from '../access/principal.js';
import type { Listener } from '../net/listener.js';
import type { Services } from '../services.js';

export interface Admission {
  principal: Principal;
  /** When the credential runs out, in milliseconds since 1970. */
  until: number;
}

/** A health check names a service, and a reflection request a file or symbol. */
const MAX_OPEN_MESSAGE_BYTES = 4096;

/** For the calls that need no credential. grpc-js has one limit for a whole server, so this sets the call's own fields. */
function withSmallMessages(call: Parameters<ServerInterceptor>[1]): ServerInterceptingCall {
  Object.assign(call, { maxReceiveMessageSize: MAX_OPEN_MESSAGE_BYTES });
  Object.assign((call as { decoder?: object }).decoder ?? {}, { maxReadMessageLength: MAX_OPEN_MESSAGE_BYTES });
  return new ServerInterceptingCall(call);
}

export class Gate {
  readonly #services: Services;
  readonly #admitted = new WeakMap<Metadata, Admission>();
  readonly interceptor: ServerInterceptor;

  constructor(
    services: Services,
    listener: Listener,
    refuse: (rpc: RpcName, peer: string, error: unknown) => StatusObject,
  ) {
    this.#services = services;
    const names = new Map((Object.keys(RPCS) as RpcName[]).map((rpc) => [rpcDefinition(rpc).path, rpc]));
    this.interceptor = ({ path }, call) => {
      const rpc = names.get(path);
      if (!rpc) return withSmallMessages(call);
      const admit = async (metadata: Metadata): Promise<void> => {
        const header = metadata.get('authorization')[0]?.toString();
        const certificate = header === undefined ? listener.certificateOf(call.getConnectionInfo()) : undefined;
        await this.#caughtUp(metadata);
        const principal = await services.authenticator.authenticate(header, certificate);
        const until = Math.min(principal.record.expiresAt ?? Infinity, certificate?.notAfter ?? Infinity);
        this.#admitted.set(metadata, { principal, until });
      };
      const onReceiveMetadata = (metadata: Metadata, proceed: (metadata: Metadata) => void): void =>
        void admit(metadata).then(
          () => proceed(metadata),
          (error) => call.sendStatus(refuse(rpc, call.getPeer(), error)),
        );
      return new ServerInterceptingCall(call, { start: (next) => next({ onReceiveMetadata }) });
    };
  }

  #caughtUp(metadata: Metadata): Promise<void> | undefined {
    const { follower } = this.#services;
    const seen = follower ? Number(metadata.get(SEEN)[0] ?? 0) : 0;
    return follower?.mustWait(seen) ? follower.admit(seen) : undefined;
  }

  admissionOf(metadata: Metadata): Admission {
    return this.#admitted.get(metadata) as Admission;
  }

  /** A body may arrive long after its headers, and the credential may have lapsed between them. */
  async confirm(metadata: Metadata): Promise<void> {
    await this.#caughtUp(metadata);
    const lapse = this.admissionOf(metadata).principal.lapse();
    if (lapse) throw lapse;
  }
}
