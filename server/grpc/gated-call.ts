// The two ways in which the gate wraps a call: one for those that need a credential, and one for those that do not.

import { once } from 'node:events';
import { type ClientHttp2Session, connect } from 'node:http2';
import { duplexPair } from 'node:stream';
import { gzipSync } from 'node:zlib';
import {
  type Metadata,
  Server,
  ServerCredentials,
  ServerInterceptingCall,
  type ServerInterceptor,
  type sendUnaryData,
  status,
} from '@grpc/grpc-js';
import { StartError } from '../util/start-error.js';

/** A call as an interceptor is given it. */
export type InterceptedCall = Parameters<ServerInterceptor>[1];
type Listener = Parameters<InterceptedCall['start']>[0];

/** A health check names a service, and a reflection request a file or symbol. */
const MAX_OPEN_MESSAGE_BYTES = 4096;
const TRIAL_PATH = '/trial/Call';

function ignore(): void {}

/**
 * For the calls that need no credential. grpc-js's public API has only one limit for a whole server, so this sets two
 * private fields of the call. `checkSmallMessages` shows that they still do their work.
 */
export function withSmallMessages(call: InterceptedCall): ServerInterceptingCall {
  Object.assign(call, { maxReceiveMessageSize: MAX_OPEN_MESSAGE_BYTES });
  Object.assign((call as { decoder?: object }).decoder ?? {}, { maxReadMessageLength: MAX_OPEN_MESSAGE_BYTES });
  return new ServerInterceptingCall(call);
}

async function refusesLargeMessage(session: ClientHttp2Session, encoding: 'identity' | 'gzip'): Promise<boolean> {
  const message = Buffer.alloc(MAX_OPEN_MESSAGE_BYTES + 1);
  const body = encoding === 'gzip' ? gzipSync(message) : message;
  const head = Buffer.of(encoding === 'gzip' ? 1 : 0, 0, 0, 0, 0);
  head.writeUInt32BE(body.length, 1);
  const headers = { ':method': 'POST', ':path': TRIAL_PATH, 'content-type': 'application/grpc' };
  const request = session.request({ ...headers, 'grpc-encoding': encoding }).on('error', ignore);
  request.end(Buffer.concat([head, body]));
  const [response] = await once(request.resume(), 'response');
  return Number(response['grpc-status']) === status.RESOURCE_EXHAUSTED;
}

/** Stops the start unless the installed grpc-js obeys `withSmallMessages`. It asks a throwaway server, in memory. */
export async function checkSmallMessages(): Promise<void> {
  const server = new Server({ 'grpc.enable_channelz': 0, interceptors: [(_method, call) => withSmallMessages(call)] });
  const answer = (_call: unknown, reply: sendUnaryData<Buffer>): void => reply(null, Buffer.alloc(0));
  const unchanged = (bytes: Buffer): Buffer => bytes;
  server.register(TRIAL_PATH, answer, unchanged, unchanged, 'unary');
  const [near, far] = duplexPair();
  server.createConnectionInjector(ServerCredentials.createInsecure()).injectConnection(far);
  const session = connect('http://localhost', { createConnection: () => near }).on('error', ignore);
  try {
    const refused = await Promise.all([refusesLargeMessage(session, 'identity'), refusesLargeMessage(session, 'gzip')]);
    if (refused.includes(false))
      throw new StartError(
        'The installed @grpc/grpc-js does not let rsad limit the size of calls that need no credential; install version 1.14.7, with which it is tested.',
      );
  } finally {
    session.destroy();
    server.forceShutdown();
  }
}

/**
 * A call whose headers go to the gate first. Its handler asks for the body only once the gate has passed them on.
 * All else goes straight through, without the queues and closures that the base class makes for each call.
 */
export class GatedCall extends ServerInterceptingCall {
  readonly #call: InterceptedCall;
  readonly #hasOneReply: boolean;
  readonly #onHeaders: (metadata: Metadata, listener: Listener) => void;

  constructor(
    call: InterceptedCall,
    hasOneReply: boolean,
    onHeaders: (metadata: Metadata, listener: Listener) => void,
  ) {
    super(call);
    this.#call = call;
    this.#hasOneReply = hasOneReply;
    this.#onHeaders = onHeaders;
  }

  override start(listener: Listener): void {
    this.#call.start({
      onReceiveMetadata: (metadata) => this.#onHeaders(metadata, listener),
      onReceiveMessage: (message) => listener.onReceiveMessage(message),
      onReceiveHalfClose: () => listener.onReceiveHalfClose(),
      onCancel: () => listener.onCancel(),
    });
  }

  override sendMetadata(metadata: Metadata): void {
    this.#call.sendMetadata(metadata);
  }

  override sendMessage(message: unknown, written: () => void): void {
    if (!this.#hasOneReply) {
      this.#call.sendMessage(message, written);
      return;
    }
    // The status can follow at once, and so leave in the same packet.
    this.#call.sendMessage(message, ignore);
    written();
  }

  override sendStatus(status: Parameters<InterceptedCall['sendStatus']>[0]): void {
    this.#call.sendStatus(status);
  }
}
