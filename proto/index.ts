// The wire contract at run time: each RPC's definition and types, and the limits that both ends know.

import { fromJSON, type MethodDefinition, type PackageDefinition, type ServiceDefinition } from '@grpc/proto-loader';
import { useDirectCodecs } from './direct-codec.js';
import { type Messages, RPCS } from './generated/rpcs.js';
import { SCHEMA } from './generated/schema.js';

export { RPCS };
export type RpcName = keyof typeof RPCS;
export type RpcOfKind<Kind> = { [N in RpcName]: (typeof RPCS)[N]['kind'] extends Kind ? N : never }[RpcName];
export type Request<N extends RpcName> = Messages[N]['request'][0];
export type ReceivedRequest<N extends RpcName> = Messages[N]['request'][1];
export type Response<N extends RpcName> = Messages[N]['response'][0];
export type ReceivedResponse<N extends RpcName> = Messages[N]['response'][1];

export const DEFAULT_ADDRESS = '127.0.0.1:7412';
/** Room for a 1 MiB key file, or a full batch on the largest keys. */
export const MAX_MESSAGE_BYTES = 2 * 1024 * 1024;
/** The trailer and header that let a client see its own changes on every replica. */
export const SEEN = 'rsad-seen';
export const MAX_BATCH = 256;
export const MAX_LEASES_PER_CALL = 1000;

export const SERVICES: readonly string[] = [...new Set(Object.values(RPCS).map(({ service }) => `rsad.v1.${service}`))];

let loaded: PackageDefinition | undefined;

function load(): PackageDefinition {
  const schema = JSON.parse(SCHEMA);
  const definition = fromJSON(schema, { longs: Number, defaults: true, oneofs: true });
  useDirectCodecs(schema, {
    ...definition['rsad.v1.OperationService'],
    ...definition['rsad.v1.DocumentService'],
  } as ServiceDefinition);
  return definition;
}

/** What the schema says of one field. */
export interface FieldSchema {
  id: number;
  type: string;
  rule?: string;
  /** Only for a map. */
  keyType?: string;
}

let schemas: Record<string, { fields?: Record<string, FieldSchema> }> | undefined;

/** The package's messages and enums, by name. Only a message has fields. */
export function messageSchemas(): Record<string, { fields?: Record<string, FieldSchema> }> {
  schemas ??= JSON.parse(SCHEMA).nested.rsad.nested.v1.nested;
  return schemas ?? {};
}

export function packageDefinition(): PackageDefinition {
  loaded ??= load();
  return loaded;
}

export function rpcDefinition<N extends RpcName>(
  name: N,
): MethodDefinition<Request<N>, Response<N>, ReceivedRequest<N>, ReceivedResponse<N>> {
  return (packageDefinition()[`rsad.v1.${RPCS[name].service}`] as ServiceDefinition)[name] as never;
}
