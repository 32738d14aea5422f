// A failure in gRPC's rich error model: a google.rpc.Status, with an ErrorInfo and perhaps a RetryInfo, in a trailer.
import { Metadata } from '@grpc/grpc-js';
import type { MessageTypeDefinition } from '@grpc/proto-loader';
import type { Failure__Output } from './generated/messages.js';
import { packageDefinition } from './index.js';

export type Failure = Failure__Output;

const TRAILER = 'grpc-status-details-bin';
const DOMAIN = 'rsad';
const TYPE_URL = 'type.googleapis.com/google.rpc.';

interface Types {
  Status: { code: number; message: string; details: { type_url: string; value: Buffer }[] };
  ErrorInfo: { reason: string; domain: string; metadata: Record<string, string> };
  RetryInfo: { retryDelay: { seconds: number; nanos: number } | null };
}

function type<N extends keyof Types>(name: N): MessageTypeDefinition<Types[N], Types[N]> {
  return packageDefinition()[`google.rpc.${name}`] as never;
}

export function toTrailers({ status, code, message, errors, retryAfterMs }: Failure, reason: number): Metadata {
  const info = { reason: code, domain: DOMAIN, metadata: { reason: String(reason), errors: errors.join() } };
  const details = [{ type_url: `${TYPE_URL}ErrorInfo`, value: type('ErrorInfo').serialize(info) }];
  if (retryAfterMs) {
    const retryDelay = { seconds: Math.floor(retryAfterMs / 1000), nanos: (retryAfterMs % 1000) * 1e6 };
    details.push({ type_url: `${TYPE_URL}RetryInfo`, value: type('RetryInfo').serialize({ retryDelay }) });
  }
  const trailers = new Metadata();
  trailers.set(TRAILER, type('Status').serialize({ code: status, message, details }));
  return trailers;
}

/** Null where the failure came from gRPC itself or from a proxy. */
export function fromTrailers(trailers: Metadata | undefined): Failure | null {
  try {
    const { code, message, details } = type('Status').deserialize(trailers?.get(TRAILER)[0] as Buffer);
    const detail = <N extends keyof Types>(name: N): Types[N] | undefined => {
      const found = details.find(({ type_url }) => type_url === TYPE_URL + name);
      return found && type(name).deserialize(found.value);
    };
    const info = detail('ErrorInfo');
    if (info?.domain !== DOMAIN) return null;
    const { seconds, nanos } = detail('RetryInfo')?.retryDelay ?? { seconds: 0, nanos: 0 };
    const errors = (info.metadata.errors ?? '').split(',').map(Number);
    return { status: code, code: info.reason, message, errors, retryAfterMs: seconds * 1000 + nanos / 1e6 };
  } catch {
    return null;
  }
}
