// The connections on one socket. Each has one request at a time, so their number bounds the agent's work and memory.
import { createServer, type Server, type Socket } from 'node:net';
import type { ReportFailure } from './log.js';

const MAX_CONNECTIONS = 1024;
/** How long a peer may take to send the rest of a request, or to read a reply. */
const TRANSFER_MS = 10_000;
const NO_BYTES = Buffer.alloc(0);

/** What is spoken on a socket. A frame is a 32-bit length, and that many bytes. */
export interface Protocol {
  maxRequestBytes: number;
  /** Takes a frame without its length, and gives a whole frame. */
  answer(request: Buffer): Promise<Buffer>;
}

class Peer {
  readonly socket: Socket;
  /** Whether its request is being worked on. */
  isWaiting = false;
  lastRequestAt = performance.now();
  readonly #protocol: Protocol;
  readonly #report: ReportFailure;
  #received: Buffer = NO_BYTES;
  /** From when a request is whole until its reply has been written. */
  #isBusy = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(socket: Socket, protocol: Protocol, report: ReportFailure) {
    this.socket = socket;
    this.#protocol = protocol;
    this.#report = report;
    socket.on('data', (chunk: Buffer) => {
      this.#received = this.#received.length > 0 ? Buffer.concat([this.#received, chunk]) : chunk;
      if (this.#isBusy) socket.pause();
      this.#takeNextRequest();
    });
    socket.on('end', () => this.#takeNextRequest());
    // A peer may leave at any moment.
    socket.on('error', () => {});
    socket.on('close', () => this.#stopTimer());
  }

  #drop(error: unknown): void {
    this.#report(error);
    this.socket.destroy();
  }

  #startTimer(task: string): void {
    this.#timer ??= setTimeout(() => this.#drop(new Error(`the peer took too long to ${task}`)), TRANSFER_MS);
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #takeNextRequest(): void {
    if (this.#isBusy || this.socket.destroyed) return;
    const length = this.#received.length >= 4 ? this.#received.readUInt32BE(0) : 0;
    if (length > this.#protocol.maxRequestBytes) {
      this.#drop(new Error(`a request may have ${this.#protocol.maxRequestBytes} bytes, and this one has ${length}`));
    } else if (this.#received.length >= 4 + length) {
      const request = this.#received.subarray(4, 4 + length);
      this.#received = this.#received.length > 4 + length ? this.#received.subarray(4 + length) : NO_BYTES;
      this.#stopTimer();
      this.#serve(request).catch((error) => this.#drop(error));
    } else if (this.socket.readableEnded) {
      this.socket.end();
    } else {
      if (this.#received.length > 0) this.#startTimer('send a request');
      this.socket.resume();
    }
  }

  async #serve(request: Buffer): Promise<void> {
    this.#isBusy = true;
    this.isWaiting = true;
    this.lastRequestAt = performance.now();
    const reply = await this.#protocol.answer(request);
    this.isWaiting = false;
    if (this.socket.destroyed) return;
    this.socket.write(reply, () => {
      this.#stopTimer();
      this.#isBusy = false;
      // A peer that sends many requests at once takes turns with the others.
      if (this.#received.length > 0) setImmediate(() => this.#takeNextRequest());
      else this.#takeNextRequest();
    });
    if (this.socket.writableLength > 0) this.#startTimer('read a reply');
  }
}

/** Serves a protocol to a bounded number of peers. */
export class Peers {
  /** Not yet listening. */
  readonly server: Server;
  readonly #peers = new Set<Peer>();

  constructor(protocol: Protocol, report: ReportFailure) {
    // A peer may close its own side once it has sent its request.
    this.server = createServer({ allowHalfOpen: true }, (socket) => {
      if (this.#peers.size >= MAX_CONNECTIONS) this.#dropIdlest();
      if (this.#peers.size >= MAX_CONNECTIONS) {
        report(new Error(`${MAX_CONNECTIONS} requests are already under way`));
        socket.destroy();
        return;
      }
      const peer = new Peer(socket, protocol, report);
      this.#peers.add(peer);
      socket.on('close', () => this.#peers.delete(peer));
    });
    // Such as running out of descriptors. Unheard, it would end the process.
    this.server.once('listening', () => this.server.on('error', report));
  }

  /** Whether any request is being worked on. */
  get areWaiting(): boolean {
    return [...this.#peers].some(({ isWaiting }) => isWaiting);
  }

  /** So that idle connections never keep a caller out. The module connects again by itself. */
  #dropIdlest(): void {
    let idlest: Peer | undefined;
    for (const peer of this.#peers)
      if (!peer.isWaiting && (!idlest || peer.lastRequestAt < idlest.lastRequestAt)) idlest = peer;
    if (!idlest) return;
    idlest.socket.destroy();
    this.#peers.delete(idlest);
  }
}
