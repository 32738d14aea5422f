import type { ReceivedRequest, Response, RPCS, RpcName } from '../../../proto/index.js';
import type { Caller } from '../../access/principal.js';

/** Resolves when the client has room for more, and rejects if it has gone. */
export type Send<N extends RpcName> = (message: Response<N>) => Promise<void>;

/** A handler only translates between messages and the modules that hold the rules. Access was checked before it. */
export type Handler<N extends RpcName> = (typeof RPCS)[N]['kind'] extends 'download'
  ? (request: ReceivedRequest<N>, caller: Caller, send: Send<N>) => Promise<void>
  : (request: ReceivedRequest<N>, caller: Caller) => Response<N> | Promise<Response<N>>;

export type ServiceHandlers<Service> = {
  [N in Exclude<RpcName, 'Stream'> as (typeof RPCS)[N]['service'] extends Service ? N : never]: Handler<N>;
};
