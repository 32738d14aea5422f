// One gRPC channel: to an address, to every address that a DNS name has, or to a Unix socket.
import { isIP } from 'node:net';
import { checkServerIdentity, createSecureContext } from 'node:tls';
import { type ChannelCredentials, type ChannelOptions, Client, credentials } from '@grpc/grpc-js';
import { fail, invalid, messageOf, quote } from '../../core/internal.js';
import { isLoopback, parseAddress } from '../../proto/address.js';
import { MAX_MESSAGE_BYTES } from '../../proto/index.js';
import { socketPathOf } from './socket-path.js';

/** How to check the server, and how to be known to it by certificate. */
export interface TlsOptions {
  /** The certificates to trust, as PEM. By default, Node's. */
  ca?: string | Uint8Array;
  /** This client's certificate and key, as PEM, where the server knows it by certificate. */
  cert?: string | Uint8Array;
  /** The private key of `cert`, as PEM. */
  key?: string | Uint8Array;
  /** The name to expect in the server's certificate. By default, the address's host, or localhost for a Unix socket. */
  serverName?: string;
}

export interface Endpoint {
  address: string;
  client: Client;
}

function tlsCredentials({ ca, cert, key }: TlsOptions, name: string): ChannelCredentials {
  const pem = (value?: string | Uint8Array): Buffer | undefined => (value === undefined ? value : Buffer.from(value));
  try {
    // A partial chain lets the caller pin the server's own certificate.
    const context = createSecureContext({ ca: pem(ca), cert: pem(cert), key: pem(key), allowPartialTrustChain: true });
    return credentials.createFromSecureContext(context, {
      checkServerIdentity: (_host, certificate) => checkServerIdentity(name, certificate),
    });
  } catch (error) {
    fail('ERR_R_PASSED_INVALID_ARGUMENT', `the TLS options cannot be used: ${messageOf(error)}`);
  }
}

/** The system's limit. Node 20 would cut a longer path short, and so connect to another. */
const MAX_SOCKET_PATH_BYTES = process.platform === 'linux' ? 107 : 103;

/** What gRPC dials, and the host's name. A Unix socket counts as localhost. */
function targetOf(address: string): { target: string; host: string } {
  const name = `the address ${quote(String(address))}`;
  const path = socketPathOf(address);
  if (path === null) {
    const { host } = parseAddress(address) ?? invalid(name, 'HOST:PORT or unix:PATH');
    return { target: `dns:///${address}`, host };
  }
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES)
    invalid(name, `a socket whose whole path has at most ${MAX_SOCKET_PATH_BYTES} bytes`);
  return { target: `unix:${path}`, host: 'localhost' };
}

/** With `tls` undefined, plain text is for this machine only: the token travels with every call. */
export function openEndpoint(address: string, tls: boolean | TlsOptions | undefined, keepaliveMs: number): Endpoint {
  const { target, host } = targetOf(address);
  const options: ChannelOptions = {
    'grpc.service_config': JSON.stringify({ loadBalancingConfig: [{ round_robin: {} }] }),
    'grpc.service_config_disable_resolution': 1,
    'grpc.dns_min_time_between_resolutions_ms': 5000,
    'grpc.keepalive_time_ms': keepaliveMs,
    'grpc.keepalive_timeout_ms': keepaliveMs / 2,
    'grpc.keepalive_permit_without_calls': 1,
    'grpc.initial_reconnect_backoff_ms': 100,
    'grpc.max_reconnect_backoff_ms': 1000,
    'grpc.max_send_message_length': MAX_MESSAGE_BYTES,
    // A page of a thousand keys with all their labels.
    'grpc.max_receive_message_length': 64 * 1024 * 1024,
    // Or a full batch of signatures would stop halfway, to wait for HTTP/2's flow control.
    'grpc-node.flow_control_window': 1024 * 1024,
    'grpc.use_local_subchannel_pool': 1,
    'grpc.enable_channelz': 0,
    'grpc.enable_http_proxy': isLoopback(host) ? 0 : 1,
  };
  let channelCredentials = credentials.createInsecure();
  if (tls ?? !isLoopback(host)) {
    const settings = typeof tls === 'object' ? tls : {};
    const name = settings.serverName ?? host;
    channelCredentials = tlsCredentials(settings, name);
    // grpc-js sends this as SNI, which may not be an IP address. The certificate is checked against `name` above.
    options['grpc.ssl_target_name_override'] = isIP(name) ? 'rsad.invalid' : name;
  }
  return { address, client: new Client(target, channelCredentials, options) };
}
