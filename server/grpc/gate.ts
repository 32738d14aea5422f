// Authenticates a call from its headers alone. Until that succeeds its body is not read, so a stranger cannot have
// the server buffer, inflate or decode one.

import type { Metadata, ServerInterceptor, StatusObject } from '@grpc/grpc-js';
import { RPCS, type RpcName, rpcDefinition, SEEN } from '../../proto/index.js';
import type { Authenticator } from '../access/authenticator.js';
import type { Principal } from '../access/principal.js';
import { authorizeCall } from '../access/rules.js';
import type { Listener } from '../net/listener.js';
import type { Follower } from '../store/follower.js';
import { GatedCall, type InterceptedCall, withSmallMessages } from './gated-call.js';
import { headersTurn } from './receive.js';

export interface Admission {
  principal: Principal;
  /** When the credential runs out, in milliseconds since 1970. */
  until: number;
  /** The caller's address and port. */
  peer: string;
  /** The newest change that the caller has seen on any replica. */
  seen: number;
}

/** Kept on the call's headers, which reach its handler. A WeakMap would cost each call more. */
const ADMISSION = Symbol('admission');
type AdmittedMetadata = Metadata & { [ADMISSION]?: Admission };

function peerOf(call: InterceptedCall): string {
  const { remoteAddress, remotePort } = call.getConnectionInfo();
  return remoteAddress ? `${remoteAddress}:${remotePort}` : 'unknown';
}

/** The parts of the server that the gate uses. */
export interface GateServices {
  readonly authenticator: Authenticator;
  readonly follower: Follower | null;
}

/** Records a call that goes no further, and returns the status to answer with. */
type Refuse = (rpc: RpcName, principal: Principal | null, peer: string, error: unknown) => StatusObject;

/** Decides who is calling, and remembers it for the dispatcher. */
export class Gate {
  readonly #services: GateServices;
  readonly #listener: Listener;
  readonly #refuse: Refuse;
  readonly #rpcByPath = new Map((Object.keys(RPCS) as RpcName[]).map((rpc) => [rpcDefinition(rpc).path, rpc]));

  constructor(services: GateServices, listener: Listener, refuse: Refuse) {
    this.#services = services;
    this.#listener = listener;
    this.#refuse = refuse;
  }

  /** For the gRPC server's options. */
  readonly interceptor: ServerInterceptor = ({ path, responseStream }, call) => {
    const rpc = this.#rpcByPath.get(path);
    if (!rpc) return withSmallMessages(call);
    return new GatedCall(call, !responseStream, (metadata: AdmittedMetadata, listener) => {
      const admit = (admission: Admission): void => {
        try {
          authorizeCall(rpc, admission.principal);
        } catch (error) {
          call.sendStatus(this.#refuse(rpc, admission.principal, admission.peer, error));
          return;
        }
        metadata[ADMISSION] = admission;
        listener.onReceiveMetadata(metadata);
      };
      const admitInTurn = (admission: Admission): void => {
        const { principal, peer } = admission;
        if (principal.hasGrants) admit(admission);
        else
          headersTurn(rpc, principal).then(
            () => admit(admission),
            (error) => call.sendStatus(this.#refuse(rpc, principal, peer, error)),
          );
      };
      const admission = this.#authenticate(call, metadata);
      if (admission instanceof Promise)
        admission.then(admitInTurn, (error) => call.sendStatus(this.#refuse(rpc, null, peerOf(call), error)));
      else admitInTurn(admission);
    });
  };

  /** For a call that has reached its handler. */
  admissionOf(metadata: AdmittedMetadata): Admission {
    return metadata[ADMISSION] as Admission;
  }

  /** Null unless this replica must first catch up with the store. */
  catchUp(seen: number): Promise<void> | null {
    const { follower } = this.#services;
    return follower?.mustWait(seen) ? follower.admit(seen) : null;
  }

  /** A token that was seen before is admitted at once, which is the usual case. */
  #authenticate(call: InterceptedCall, metadata: Metadata): Admission | Promise<Admission> {
    const { authenticator, follower } = this.#services;
    const header = metadata.get('authorization')[0]?.toString();
    const certificate = header === undefined ? this.#listener.certificateOf(call.getConnectionInfo()) : undefined;
    const seen = follower ? Number(metadata.get(SEEN)[0] ?? 0) : 0;
    const admissionFor = (principal: Principal): Admission => {
      const until = Math.min(principal.record.expiresAt ?? Infinity, certificate?.notAfter ?? Infinity);
      return { principal, until, peer: peerOf(call), seen };
    };
    const caughtUp = this.catchUp(seen);
    const known = caughtUp ? undefined : authenticator.peek(header);
    if (known) return admissionFor(known);
    return Promise.resolve(caughtUp)
      .then(() => authenticator.authenticate(header, certificate))
      .then(admissionFor);
  }
}
