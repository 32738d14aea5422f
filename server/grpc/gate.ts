// Authenticates a call from its headers alone. Until that succeeds its body is not read, so a stranger cannot have
// the server buffer, inflate or decode one.

import type { Metadata, ServerInterceptor } from '@grpc/grpc-js';
import { RPCS, type RpcName, rpcDefinition, SEEN } from '../../proto/index.js';
import type { Admission, Credentials, Pipeline } from '../calls/pipeline.js';
import type { Listener } from '../net/listener.js';
import { GatedCall, type InterceptedCall, withSmallMessages } from './gated-call.js';
import { toStatus } from './status.js';

/** Kept on the call's headers, which reach its handler. A WeakMap would cost each call more. */
const ADMISSION = Symbol('admission');
type AdmittedMetadata = Metadata & { [ADMISSION]?: Admission };

/** Has the pipeline decide who is calling, and remembers it for the dispatcher. */
export class Gate {
  readonly #pipeline: Pipeline;
  readonly #listener: Listener;
  readonly #hasReplicas: boolean;
  readonly #rpcByPath = new Map((Object.keys(RPCS) as RpcName[]).map((rpc) => [rpcDefinition(rpc).path, rpc]));

  constructor(pipeline: Pipeline, listener: Listener, { hasReplicas }: { hasReplicas: boolean }) {
    this.#pipeline = pipeline;
    this.#listener = listener;
    this.#hasReplicas = hasReplicas;
  }

  /** For the gRPC server's options. */
  readonly interceptor: ServerInterceptor = ({ path, responseStream }, call) => {
    const rpc = this.#rpcByPath.get(path);
    if (!rpc) return withSmallMessages(call);
    return new GatedCall(call, !responseStream, (metadata: AdmittedMetadata, listener) => {
      const letIn = (admission: Admission): void => {
        metadata[ADMISSION] = admission;
        listener.onReceiveMetadata(metadata);
      };
      const admission = this.#pipeline.admit(rpc, this.#credentialsOf(call, metadata));
      if (admission instanceof Promise) admission.then(letIn, (error) => call.sendStatus(toStatus(error)));
      else letIn(admission);
    });
  };

  /** For a call that has reached its handler. */
  admissionOf(metadata: AdmittedMetadata): Admission {
    return metadata[ADMISSION] as Admission;
  }

  #credentialsOf(call: InterceptedCall, metadata: Metadata): Credentials {
    const ends = call.getConnectionInfo();
    const header = metadata.get('authorization')[0]?.toString();
    return {
      header,
      certificate: header === undefined ? this.#listener.certificateOf(ends) : undefined,
      peer: ends.remoteAddress ? `${ends.remoteAddress}:${ends.remotePort}` : 'unknown',
      seen: this.#hasReplicas ? Number(metadata.get(SEEN)[0] ?? 0) : 0,
    };
  }
}
