import type { RpcName } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import type { PipelineServices } from '../calls/pipeline.js';
import type { KeyServices } from '../keys/services.js';
import type { ExecutorServices } from '../operations/executor.js';
import type { PlainError } from '../pool/protocol.js';
import type { Fields } from './fields.js';

/** What the routes use between them. */
export type TransitServices = PipelineServices & ExecutorServices & KeyServices;

/** A request that has passed its RPC's rule. */
export interface RouteRequest {
  /** The key in the path, or empty. */
  name: string;
  /** The optional last part of the path: a hash or a version. */
  option: string | undefined;
  /** From the body, or for a read from the query. */
  fields: Fields;
  /** Empty for a caller that is known by its certificate. */
  token: string;
}

/** What a route answers. */
export interface Reply {
  /** By default 200, or 204 with no data. */
  status?: number;
  /** The errors of a batch's items, where they decide the status. */
  failures?: PlainError[];
  data?: object;
  warnings?: string[];
}

/** A handler only translates between transit's JSON and the modules that hold the rules. */
export type RouteHandler = (services: TransitServices, caller: Caller, request: RouteRequest) => Reply | Promise<Reply>;

/** A route that needs a credential. */
export interface Route {
  /** POST stands for PUT too. */
  method: 'GET' | 'LIST' | 'POST' | 'DELETE';
  /** After /v1/. It may hold `:name`, and may end in `:option?`. */
  path: string;
  /** The RPC whose rule, limits, audit record and metrics it has. */
  rpc: RpcName;
  /** It takes `batch_input`, and so as many fields as the Batch RPC. */
  batches?: boolean;
  handle: RouteHandler;
}
