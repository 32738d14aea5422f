// Stands between a socket and Node's HTTP parser, for two reasons. The parser refuses Vault's method LIST, so that is
// renamed on its way. And the parser would read on through a body, which must wait until its credential has passed.
// This file only finds where a head ends: what the head means is the parser's business.
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import type { ClientCertificate } from '../access/authenticator.js';

/** How long a head may take to arrive, and then its body. */
export const ARRIVAL_MS = 10_000;
/** Longer than the 90 s after which Go's clients leave, so that no request meets a closing connection. */
const IDLE_MS = 120_000;
const SENDING_MS = 30_000;
/** Closing a socket that has unread bytes resets it, so the last answer is first given this long to be read. */
const LINGER_MS = 2000;
/** How much of a refused request is read and dropped meanwhile, unless `dropUpTo` allows more. */
const DROPPED_BYTES = 64 * 1024;

const NOTHING: Buffer = Buffer.alloc(0);
const LIST = Buffer.from('LIST ');
const GET = Buffer.from('GET ');
const END_OF_HEAD = Buffer.from('\r\n\r\n');
const [CR, LF] = END_OF_HEAD;

/** While it is 'held', a request is being admitted or answered, and the parser gets nothing. */
type State = 'idle' | 'head' | 'held' | 'body' | 'closing';

/** One client's connection. It carries one request at a time, and keeps at most one read of the socket waiting. */
export class Connection extends Duplex {
  readonly openedAt = performance.now();
  /** The caller's address and port. */
  readonly peer: string;
  readonly certificate: ClientCertificate | undefined;
  /** Whether the request that the parser takes for a GET was a LIST. */
  isList = false;
  /** When what it waits for is overdue, by `performance.now()`. */
  deadline = this.openedAt + ARRIVAL_MS;
  state: State = 'idle';
  readonly #socket: Socket;
  #waiting = NOTHING;
  /** The last bytes of a head that came in pieces, which may be the start of its end. */
  #tail = NOTHING;
  #bodyLeft = 0;
  #mayDrop = DROPPED_BYTES;
  #isFeeding = false;

  constructor(socket: Socket, certificate: ClientCertificate | undefined) {
    super({ decodeStrings: false });
    this.#socket = socket;
    this.peer = socket.remoteAddress ? `${socket.remoteAddress}:${socket.remotePort}` : 'unknown';
    this.certificate = certificate;
    socket.on('data', (bytes: Buffer) => {
      this.#waiting = this.#waiting.length > 0 ? Buffer.concat([this.#waiting, bytes]) : bytes;
      this.#feed();
    });
    socket.on('close', () => this.destroy());
  }

  /** Whether the client has gone. With `getDeadline`, it is what the pipeline asks of a call. */
  get cancelled(): boolean {
    return this.destroyed;
  }

  /** HTTP has no deadline: a client that gives up closes its connection. */
  getDeadline(): number {
    return Infinity;
  }

  /** Lets the parser have the body. The length of a chunked one is infinite, until `hold`. */
  passBody(length: number): void {
    this.#bodyLeft = length;
    this.#enter('body', ARRIVAL_MS);
  }

  /** Gives the parser nothing more of this request. */
  hold(): void {
    this.#enter('held', Infinity);
  }

  /** Starts the time in which the client must take its answer. */
  beginAnswer(): void {
    this.#enter('held', SENDING_MS);
  }

  /** Once the answer has been sent. */
  takeNextRequest(): void {
    // Requests that were sent together take a turn of the event loop each, or they would hold up every other client.
    if (this.#waiting.length > 0) setImmediate(() => this.#enter('idle', IDLE_MS));
    else this.#enter('idle', IDLE_MS);
  }

  /** Many clients read no answer until they have sent their whole request, however early it was refused. */
  dropUpTo(bytes: number): void {
    this.#mayDrop = bytes;
  }

  #enter(state: State, limitMs: number): void {
    if (this.state === 'closing' || this.destroyed) return;
    this.state = state;
    this.deadline = performance.now() + limitMs;
    this.#feed();
  }

  #feed(): void {
    // The parser calls the server, which may change the state. The loop that is running sees that.
    if (this.#isFeeding) return;
    this.#isFeeding = true;
    for (let moved = true; moved && this.#waiting.length > 0; ) moved = this.#step();
    this.#isFeeding = false;
    const holdsBack = this.#waiting.length > 0 && (this.state === 'held' || this.state === 'closing');
    if (holdsBack) this.#socket.pause();
    else if (this.#socket.isPaused()) this.#socket.resume();
  }

  /** False if nothing can be done with the waiting bytes now. */
  #step(): boolean {
    if (this.state === 'idle') return this.#beginHead();
    if (this.state === 'head') this.#passHead();
    else if (this.state === 'body') this.#passSomeBody();
    else if (this.state === 'closing' && this.#mayDrop > 0) this.#mayDrop -= this.#take(Infinity).length;
    else return false;
    return true;
  }

  #take(most: number): Buffer {
    const waiting = this.#waiting;
    const takesAll = most >= waiting.length;
    this.#waiting = takesAll ? NOTHING : waiting.subarray(most);
    return takesAll ? waiting : waiting.subarray(0, most);
  }

  #beginHead(): boolean {
    // Some clients send an empty line after a body (RFC 9112, 2.2). More than that goes to the parser.
    if (this.#waiting[0] === CR && this.#waiting[1] === LF) this.#take(2);
    // No request is this short, so more must come before the method can be told.
    if (this.#waiting.length < LIST.length) return false;
    this.isList = LIST.compare(this.#waiting, 0, LIST.length) === 0;
    this.#enter('head', ARRIVAL_MS);
    if (this.isList) {
      this.#take(LIST.length);
      this.push(GET);
    }
    return true;
  }

  #passHead(): void {
    const tail = this.#tail;
    const searched = tail.length > 0 ? Buffer.concat([tail, this.#waiting]) : this.#waiting;
    const end = searched.indexOf(END_OF_HEAD);
    if (end < 0) {
      this.#tail = Buffer.from(searched.subarray(1 - END_OF_HEAD.length));
      this.push(this.#take(Infinity));
      return;
    }
    this.#tail = NOTHING;
    // The deadline stays until the server has been given the request.
    this.state = 'held';
    this.push(this.#take(end + END_OF_HEAD.length - tail.length));
  }

  #passSomeBody(): void {
    const part = this.#take(this.#bodyLeft);
    this.#bodyLeft -= part.length;
    if (this.#bodyLeft === 0) this.hold();
    this.push(part);
  }

  override _read(): void {}

  override _writev(parts: { chunk: string | Buffer; encoding: BufferEncoding }[], done: () => void): void {
    // Node ends each answer with an empty write.
    const filled = parts.filter(({ chunk }) => chunk.length > 0);
    const last = filled.pop();
    for (const { chunk, encoding } of filled) this.#socket.write(chunk, encoding);
    if (last) this.#socket.write(last.chunk, last.encoding, () => done());
    else done();
  }

  override _final(done: () => void): void {
    this.#enter('closing', LINGER_MS);
    this.#socket.end();
    done();
  }

  override _destroy(_error: Error | null, done: (error: null) => void): void {
    this.#socket.destroy();
    done(null);
  }
}
