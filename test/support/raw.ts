// A plain gRPC client built from the .proto files, as another language would have.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { protoPath as healthProto } from 'grpc-health-check';
import { afterAll } from 'vitest';
import { ROOT } from './requires.js';

const files = readdirSync(join(ROOT, 'proto/rsad/v1')).map((file) => `rsad/v1/${file}`);
export const definitions = loadSync([...files, 'google/rpc/status.proto', healthProto], {
  includeDirs: [join(ROOT, 'proto')],
  longs: Number,
  defaults: true,
});

const methodsOf = (prefix: string) =>
  Object.fromEntries(
    Object.entries(definitions).flatMap(([name, service]) =>
      name.startsWith(prefix) && !service.format ? Object.entries(service) : [],
    ),
  );
export const METHODS = methodsOf('rsad.v1.');
const ALL = { ...METHODS, ...methodsOf('grpc.health.') };

const open: Client[] = [];
afterAll(() => {
  for (const client of open) client.close();
});

export function rawClient(address: string, token?: string) {
  const client = new Client(address, credentials.createInsecure(), {
    'grpc.use_local_subchannel_pool': 1,
    'grpc.enable_http_proxy': 0,
  });
  open.push(client);
  const metadata = new Metadata();
  if (token) metadata.set('authorization', `Bearer ${token}`);

  /** Every kind of RPC is a stream on the wire. A request that is a Buffer goes as it is. */
  const stream = (rpc: string, options = {}) => {
    const { path, requestSerialize, responseDeserialize } = ALL[rpc];
    const serialize = (request) => (Buffer.isBuffer(request) ? request : requestSerialize(request));
    const call = client.makeBidiStreamRequest(path, serialize, responseDeserialize, metadata, options);
    const status = new Promise<{ code: number; details: string; metadata: Metadata }>((resolve) =>
      call.on('status', resolve).on('error', () => {}),
    );
    return { call, status };
  };
  return {
    stream,
    async call(rpc: string, request: object, options = {}) {
      const { call, status } = stream(rpc, options);
      const replies = [];
      call.on('data', (reply) => replies.push(reply)).end(request);
      const ended = await status;
      await new Promise(setImmediate);
      return { ...ended, reply: replies.at(-1), ...detailsOf(ended.metadata) };
    },
  };
}

function detailsOf(metadata: Metadata) {
  const [bytes] = metadata.get('grpc-status-details-bin');
  const details = bytes ? definitions['google.rpc.Status'].deserialize(bytes).details : [];
  const decode = (type: string) =>
    details
      .filter(({ type_url }) => type_url.endsWith(type))
      .map(({ value }) => definitions[type].deserialize(value))[0];
  return { info: decode('google.rpc.ErrorInfo'), retry: decode('google.rpc.RetryInfo') };
}

/** A gRPC message. `length` is what its header claims. */
export function framed(body: Buffer, length = body.length) {
  const head = Buffer.alloc(5);
  head.writeUInt32BE(length, 1);
  return Buffer.concat([head, body]);
}
