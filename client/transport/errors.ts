import { type ServiceError, status } from '@grpc/grpc-js';
import { type ErrorCode, RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import { type Failure, fromTrailers } from '../../proto/failure.js';

/** For failures that gRPC or a proxy reports, which have no ErrorInfo. */
const CODES: Partial<Record<status, ErrorCode>> = {
  [status.CANCELLED]: 'RSAD_R_CANCELLED',
  [status.DEADLINE_EXCEEDED]: 'RSAD_R_DEADLINE_EXCEEDED',
  [status.PERMISSION_DENIED]: 'RSAD_R_PERMISSION_DENIED',
  [status.RESOURCE_EXHAUSTED]: 'RSAD_R_OVERLOADED',
  [status.UNAUTHENTICATED]: 'RSAD_R_UNAUTHENTICATED',
  [status.UNAVAILABLE]: 'RSAD_R_UNAVAILABLE',
  [status.UNIMPLEMENTED]: 'RSAD_R_UNIMPLEMENTED',
};

/** For the errors that overload brings by the thousand. A trace would cost more than the call, and show only this client. */
function withoutTrace(make: () => RsaError): RsaError {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return make();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

export function clientError(code: ErrorCode, detail: string, grpcStatus: status, cause?: unknown): RsaError {
  return new RsaError(code, rsaError(code, detail).message, {
    status: grpcStatus,
    ...(cause !== undefined && { cause }),
  });
}

export function aborted(signal: AbortSignal): RsaError {
  return clientError('RSAD_R_CANCELLED', 'the call was aborted', status.CANCELLED, signal.reason);
}

export function closed(): RsaError {
  return clientError('RSAD_R_CANCELLED', 'the client is closed', status.CANCELLED);
}

export function timedOut(): RsaError {
  return withoutTrace(() =>
    clientError('RSAD_R_DEADLINE_EXCEEDED', 'no answer came in time', status.DEADLINE_EXCEEDED),
  );
}

export function fromFailure({ code, message, errors, status: grpcStatus, retryAfterMs }: Failure): RsaError {
  const make = (): RsaError => new RsaError(code as ErrorCode, message, { errors, status: grpcStatus, retryAfterMs });
  return retryAfterMs ? withoutTrace(make) : make();
}

export function fromServiceError(error: ServiceError, address: string): RsaError {
  const failure = fromTrailers(error.metadata);
  if (failure) return fromFailure(failure);
  if (error.code === status.RESOURCE_EXHAUSTED && /larger than/.test(error.details)) {
    return clientError('RSAD_R_INPUT_TOO_LARGE', `a message is limited to 2 MiB (${error.details})`, error.code);
  }
  // A server that dies or shuts down mid-call resets the stream, which gRPC reports under other codes.
  const dropped = /RST_STREAM|Call cancelled|Connection dropped|ECONNRESET/.test(error.details);
  const grpcStatus = dropped && error.code !== status.DEADLINE_EXCEEDED ? status.UNAVAILABLE : error.code;
  const detail = error.details.replace(/\.? ?Resolution note: $/, '');
  return clientError(CODES[grpcStatus] ?? 'ERR_R_INTERNAL_ERROR', `${address}: ${detail}`, grpcStatus);
}
