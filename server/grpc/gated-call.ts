import { type Metadata, ServerInterceptingCall, type ServerInterceptor } from '@grpc/grpc-js';

/** A call as an interceptor is given it. */
export type InterceptedCall = Parameters<ServerInterceptor>[1];
type Listener = Parameters<InterceptedCall['start']>[0];

function ignore(): void {}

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
