// Vault's transit API, over HTTP/1.1. This file looks after connections; exchange.ts follows one request.
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pipeline, type RpcTerms } from '../calls/pipeline.js';
import type { Listener } from '../net/listener.js';
import type { TlsFiles } from '../net/tls.js';
import { OVERDUE, TOO_SLOW } from './body.js';
import { Connection } from './connection.js';
import { Exchange, type Shared } from './exchange.js';
import { errorAnswer, type HttpAnswer } from './replies.js';
import type { TransitServices } from './types.js';

/** Room for a JWT in both of the headers that can carry a token. */
const MAX_HEAD_BYTES = 32 * 1024;
const SWEEP_MS = 500;
/** For the last answers to leave. */
const FLUSH_MS = 250;
const FLUSH_POLL_MS = 10;

/** For a request that the parser never finished, and which therefore has no response object. */
function answerAndClose(connection: Connection, { status, json }: HttpAnswer): void {
  if (connection.writableEnded) return;
  const headers = `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(json)}\r\nconnection: close`;
  connection.beginAnswer();
  connection.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${json}`);
}

function malformed({ code }: NodeJS.ErrnoException): HttpAnswer {
  return code === 'HPE_HEADER_OVERFLOW'
    ? errorAnswer(431, `a request's head is limited to ${MAX_HEAD_BYTES / 1024} KiB`)
    : errorAnswer(400, `the request is not HTTP/1.1 (${code}); check the port, and whether it uses TLS`);
}

/** The transit listener. */
export class TransitServer {
  readonly #shared: Shared;
  readonly #connections = new Set<Connection>();
  /** The connections that have a request in hand. */
  readonly #busy = new Map<Connection, IncomingMessage>();
  /** Those that are closed after their answer, since the parser has seen part of another request. */
  readonly #outOfStep = new WeakSet<Connection>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();
  /** Where there are replicas, clients are made to connect again now and then, so that they spread. */
  readonly #maxAgeMs: number;
  #isDraining = false;

  constructor(services: TransitServices, terms: RpcTerms, listener: Listener, tls: TlsFiles | null) {
    this.#shared = { services, terms, pipeline: new Pipeline(services, terms) };
    this.#maxAgeMs = services.follower ? services.settings.maxConnectionAge * 1000 : Infinity;
    // Node's own time limits work only on a port that it listens on itself.
    const http = createServer({ maxHeaderSize: MAX_HEAD_BYTES, keepAliveTimeout: 0, requireHostHeader: false });
    // With a listener for checkContinue, Node does not invite the body by itself.
    for (const event of ['request', 'checkContinue', 'checkExpectation'])
      http.on(event, (request, response) => void this.#serve(request, response));
    http.on('clientError', (error, connection) => this.#onMalformed(error, connection as Connection));
    listener.serve(
      (socket) => {
        const connection = new Connection(socket, listener.certificateOf(socket));
        this.#connections.add(connection);
        connection.on('close', () => {
          this.#connections.delete(connection);
          this.#busy.delete(connection);
        });
        http.emit('connection', connection);
      },
      tls,
      { protocol: 'http/1.1', asksForCertificate: true },
    );
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const connection = request.socket as unknown as Connection;
    // Only the parser knows where a chunked body ends, so a request that is sent right behind one gets here early.
    if (this.#busy.has(connection) || connection.state !== 'held') {
      this.#outOfStep.add(connection);
      if (!this.#busy.has(connection)) connection.destroy();
      return;
    }
    this.#busy.set(connection, request);
    connection.hold();
    const exchange = new Exchange(this.#shared, connection, request, response);
    const { status, json, headers } = await exchange.answer();
    if (connection.destroyed || connection.writableEnded) return;

    const isOld = performance.now() - connection.openedAt > this.#maxAgeMs;
    const isLast = exchange.hasUnreadBody || this.#isDraining || isOld || this.#outOfStep.has(connection);
    const head = ['content-type', 'application/json', 'cache-control', 'no-store'];
    if (json) head.push('content-length', String(Buffer.byteLength(json)));
    if (isLast) head.push('connection', 'close');
    if (headers) head.push(...Object.entries(headers).flat());
    connection.beginAnswer();
    response.writeHead(status, head).end(json, () => {
      this.#busy.delete(connection);
      if (!connection.writableEnded) connection.takeNextRequest();
    });
  }

  #onMalformed(error: Error, connection: Connection): void {
    // A request that has all arrived still gets its own answer.
    if (this.#busy.get(connection)?.complete) this.#outOfStep.add(connection);
    else answerAndClose(connection, malformed(error));
  }

  /** One timer for all connections costs a request less than one of its own. */
  #sweep(): void {
    const now = performance.now();
    for (const connection of this.#connections) {
      if (now < connection.deadline) continue;
      if (connection.state === 'body') connection.emit(OVERDUE);
      else if (connection.state === 'head') answerAndClose(connection, errorAnswer(408, TOO_SLOW.message));
      else connection.destroy();
    }
  }

  /** Refuses new requests, and gives those under way this long to finish. */
  async drain(timeoutMs: number): Promise<void> {
    this.#isDraining = true;
    const timer = new AbortController();
    const timeout = sleep(timeoutMs, undefined, { signal: timer.signal }).catch(() => {});
    await Promise.race([this.#shared.pipeline.drain(), timeout]);
    timer.abort();
    for (let waited = 0; this.#busy.size > 0 && waited < FLUSH_MS; waited += FLUSH_POLL_MS) await sleep(FLUSH_POLL_MS);
  }

  /** The listener closes the sockets. */
  stop(): void {
    clearInterval(this.#sweeper);
  }
}
