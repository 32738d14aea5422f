import protobuf from 'protobufjs';
import { buf, type Schema } from './schema.js';

/** What the server and the client both need to know about each RPC. */
export function rpcTable({ rpcs }: Schema): string {
  return `
import type * as messages from './messages.js';

/** Each RPC's messages, as they are sent and as they are received. */
export interface Messages {
${rpcs
  .map(
    ({ name, request, response }) =>
      `${name}: { request: [messages.${request}, messages.${request}__Output]; response: [messages.${response}, messages.${response}__Output] };`,
  )
  .join('\n')}
}

/** \`safe\` says that repeating the call does no harm. */
export const RPCS = {
${rpcs
  .map(
    ({ name, service, kind, safe, slow }) =>
      `${name}: { service: '${service}', kind: '${kind}', safe: ${safe}, slow: ${slow} },`,
  )
  .join('\n')}
} as const;
`;
}

/** Splits a FileDescriptorSet, whose only field is its list of files: a tag byte, a varint length, the bytes. */
function splitFiles(set: Buffer): Buffer[] {
  const files: Buffer[] = [];
  for (let at = 0; at < set.length; ) {
    let length = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      const byte = set.readUInt8(++at);
      length |= (byte & 0x7f) << shift;
      more = byte >= 0x80;
    }
    files.push(set.subarray(at + 1, at + 1 + length));
    at += 1 + length;
  }
  return files;
}

export function descriptors(): string {
  const build = (...input: string[]): Buffer[] =>
    splitFiles(buf('build', ...input, '--as-file-descriptor-set', '--exclude-source-info', '-o', '-'));
  const files = [...build('--path', 'proto/rsad'), ...build('node_modules/grpc-health-check/proto')];
  return `
/** The compiled files, in base64, for reflection. Those that proto-loader rebuilds lose their imports and field names. */
export const FILE_DESCRIPTORS: readonly string[] = ${JSON.stringify(files.map((file) => file.toString('base64')))};
`;
}

/** The messages and services alone: the annotations, and descriptor.proto behind them, are not needed at run time. */
export function runtimeSchema(files: string[]): string {
  const root = new protobuf.Root();
  root.resolvePath = (_origin, path) =>
    path === 'google/protobuf/descriptor.proto' ? `node_modules/protobufjs/${path}` : `proto/${path}`;
  const schema = root.loadSync([...files, 'google/rpc/status.proto']).toJSON();
  const unused = /^(options|parsedOptions|C(Function|Type)|cFunction|cType|slow|\.rsad.*)$/;
  const wellKnown = /^(Any|Duration|Timestamp|(Bytes|Bool|UInt32)Value)$/;
  const google = ['google', 'protobuf'].reduce((parent, name) => parent.nested?.[name] as protobuf.INamespace, schema);
  google.nested = Object.fromEntries(Object.entries(google.nested ?? {}).filter(([name]) => wellKnown.test(name)));
  const json = JSON.stringify({ nested: schema.nested }, (name, value) => (unused.test(name) ? undefined : value));
  return `
/** The .proto files as protobufjs reads them, which spares every start from parsing them. */
export const SCHEMA: string = ${JSON.stringify(json)};
`;
}
