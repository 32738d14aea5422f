// A port that is taken at once and served later. Taking it first means that a start which cannot have it has
// changed nothing; connections that come early wait.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { createServer as createTlsServer, type TLSSocket, type Server as TlsServer } from 'node:tls';
import type { ClientCertificate } from '../access/authenticator.js';
import { formatListenAddress, type ListenAddress } from '../config/kinds.js';
import { attempt } from '../util/start-error.js';
import { describeCertificate, type TlsFiles } from './tls.js';
import { listenOnSocket } from './unix-socket.js';

const HANDSHAKE_MS = 10_000;
const MAX_CONNECTIONS = 10_000;

type Ends = Partial<Pick<Socket, 'localAddress' | 'remoteAddress' | 'remotePort'>>;

/** The peer's address and port are not enough: it can use the same pair towards two of this host's addresses. */
function connectionOf({ localAddress, remoteAddress, remotePort }: Ends): string {
  return `${localAddress} ${remoteAddress} ${remotePort}`;
}

async function hasIpv6(): Promise<boolean> {
  const probe = createServer().listen(0, '::1');
  try {
    await once(probe, 'listening');
    return true;
  } catch {
    return false;
  } finally {
    probe.close();
  }
}

export class Listener {
  readonly #server = createServer({ noDelay: true, pauseOnConnect: true }, (socket) => this.#accept(socket));
  readonly #sockets = new Set<Socket>();
  readonly #certificates = new Map<string, ClientCertificate>();
  #serve: ((socket: Socket) => void) | undefined;
  #tls: TlsServer | undefined;
  /** HOST:PORT, with the port that was picked, or unix:PATH. */
  address = '';

  static async bind(asked: ListenAddress, socketAccess = 'owner'): Promise<Listener> {
    // [::] takes IPv4 too, so it serves as "every address" on any machine.
    const needsIpv4 = 'host' in asked && asked.host === '::' && !(await hasIpv6());
    const place = needsIpv4 ? { ...asked, host: '0.0.0.0' } : asked;
    const listener = new Listener();
    const server = listener.#server;
    server.maxConnections = MAX_CONNECTIONS;
    await attempt<unknown>(`listen on ${formatListenAddress(place)}`, () =>
      'path' in place ? listenOnSocket(server, place.path, socketAccess) : once(server.listen(place), 'listening'),
    );
    // Such as running out of file descriptors, which must cost that connection alone.
    server.on('error', () => {});
    listener.address = formatListenAddress(
      'path' in place ? place : { ...place, port: (server.address() as AddressInfo).port },
    );
    return listener;
  }

  #accept(socket: Socket): void {
    this.#sockets.add(socket);
    socket.on('error', () => {}).on('close', () => this.#sockets.delete(socket));
    this.#serve?.(socket);
  }

  #secured(socket: TLSSocket, handle: (socket: Socket) => void): void {
    socket.on('error', () => {});
    // A certificate is optional, since a token will do. One that does not verify counts as none.
    const certificate = socket.authorized ? socket.getPeerX509Certificate() : undefined;
    const peer = connectionOf(socket);
    if (certificate && socket.remotePort) {
      const described = describeCertificate(certificate);
      this.#certificates.set(peer, described);
      socket.on('close', () => this.#certificates.get(peer) === described && this.#certificates.delete(peer));
    } else {
      this.#certificates.delete(peer);
    }
    handle(socket);
  }

  serve(
    handle: (socket: Socket) => void,
    tls: TlsFiles | null,
    { protocol, asksForCertificate }: { protocol: 'h2' | 'http/1.1'; asksForCertificate: boolean },
  ): void {
    const requestCert = asksForCertificate && tls?.ca !== undefined;
    const options = {
      ...tls,
      ALPNProtocols: [protocol],
      requestCert,
      rejectUnauthorized: false,
      handshakeTimeout: HANDSHAKE_MS,
    };
    this.#tls = tls ? createTlsServer(options, (socket) => this.#secured(socket, handle)) : undefined;
    this.#tls?.on('tlsClientError', (_error, socket) => socket.destroy());
    this.#serve = (socket) => {
      if (this.#tls) this.#tls.emit('connection', socket);
      else handle(socket.resume());
    };
    for (const socket of this.#sockets) this.#serve(socket);
  }

  /** For new connections. Those that are open keep what they agreed. */
  useTls(files: TlsFiles): void {
    this.#tls?.setSecureContext(files);
    // A resumed session would skip the check against the new authorities.
    this.#tls?.setTicketKeys(randomBytes(48));
  }

  certificateOf(ends: Ends): ClientCertificate | undefined {
    return this.#certificates.get(connectionOf(ends));
  }

  stopAccepting(): void {
    this.#server.close();
  }

  close(): void {
    this.stopAccepting();
    for (const socket of this.#sockets) socket.destroy();
  }
}
