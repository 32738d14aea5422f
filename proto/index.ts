// The wire contract at run time: each RPC's definition and types, and the limits that both ends know.
import { fileURLToPath } from 'node:url';
import { loadSync, type MethodDefinition, type PackageDefinition, type ServiceDefinition } from '@grpc/proto-loader';
import { type Messages, RPCS } from './generated/rpcs.js';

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
export const MAX_BATCH = 256;
export const MAX_LEASES_PER_CALL = 1000;

export const SERVICES: readonly string[] = [...new Set(Object.values(RPCS).map(({ service }) => `rsad.v1.${service}`))];

/** The .proto files ship beside dist/. */
const PROTO_DIR = fileURLToPath(new URL('../../proto', import.meta.url));
let loaded: PackageDefinition | undefined;

export function packageDefinition(): PackageDefinition {
  const files = SERVICES.map((name) => name.replaceAll('.', '/').replace('Service', '_service.proto').toLowerCase());
  const options = { includeDirs: [PROTO_DIR], longs: Number, defaults: true, oneofs: true };
  loaded ??= loadSync([...files, 'google/rpc/status.proto'], options);
  return loaded;
}

export function rpcDefinition<N extends RpcName>(
  name: N,
): MethodDefinition<Request<N>, Response<N>, ReceivedRequest<N>, ReceivedResponse<N>> {
  return (packageDefinition()[`rsad.v1.${RPCS[name].service}`] as ServiceDefinition)[name] as never;
}
