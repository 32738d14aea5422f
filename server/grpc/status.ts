// The one place where a reason gets its gRPC status.
import { type StatusObject, status } from '@grpc/grpc-js';
import { ERR_GET_REASON, type ErrorCode } from '../../core/index.js';
import { type Failure, toTrailers } from '../../proto/failure.js';
import type { PlainError } from '../pool/protocol.js';

/** Every other reason is about the request's own values: INVALID_ARGUMENT. */
const REASONS_BY_STATUS: [status, ErrorCode[]][] = [
  [
    status.NOT_FOUND,
    [
      'RSAD_R_KEY_NOT_FOUND',
      'RSAD_R_VERSION_NOT_FOUND',
      'RSAD_R_PRINCIPAL_NOT_FOUND',
      'RSAD_R_ISSUER_NOT_FOUND',
      'RSAD_R_METHOD_NOT_FOUND',
      'ENGINE_R_NO_SUCH_ENGINE',
    ],
  ],
  [status.ALREADY_EXISTS, ['RSAD_R_KEY_EXISTS', 'RSAD_R_PRINCIPAL_EXISTS', 'RSAD_R_ISSUER_EXISTS']],
  [status.UNAUTHENTICATED, ['RSAD_R_UNAUTHENTICATED']],
  [status.PERMISSION_DENIED, ['RSAD_R_PERMISSION_DENIED']],
  [
    status.FAILED_PRECONDITION,
    [
      'RSA_R_VALUE_MISSING',
      'RSA_R_MISSING_PRIVATE_KEY',
      'RSA_R_RSA_OPERATIONS_NOT_SUPPORTED',
      'RSA_R_OPERATION_NOT_SUPPORTED_FOR_THIS_KEYTYPE',
      'ERR_R_INIT_FAIL',
      'ERR_R_ENGINE_LIB',
      'ENGINE_R_INIT_FAILED',
      'ENGINE_R_FINISH_FAILED',
      'RSAD_R_KEY_IS_IMMUTABLE',
      'RSAD_R_KEY_NOT_EXPORTABLE',
      'RSAD_R_USAGE_NOT_ALLOWED',
      'RSAD_R_ALGORITHM_NOT_ALLOWED',
      'RSAD_R_FORBIDDEN_BY_POLICY',
      'RSAD_R_METHOD_NOT_LOADED',
      'RSAD_R_KEY_DISABLED',
      'RSAD_R_KEY_PENDING_DELETION',
      'RSAD_R_VERSION_RETIRED',
      'RSAD_R_VERSION_NOT_PRIMARY',
      'RSAD_R_CHANGE_NOT_ALLOWED',
    ],
  ],
  [status.RESOURCE_EXHAUSTED, ['RSAD_R_QUOTA_EXCEEDED', 'RSAD_R_OVERLOADED']],
  [status.ABORTED, ['RSAD_R_CONFLICT']],
  [status.CANCELLED, ['RSAD_R_CANCELLED']],
  [status.DEADLINE_EXCEEDED, ['RSAD_R_DEADLINE_EXCEEDED']],
  [status.UNAVAILABLE, ['RSAD_R_UNAVAILABLE', 'RSAD_R_STORE_FAILED']],
  [status.DATA_LOSS, ['RSAD_R_STORE_DAMAGED']],
  [status.UNIMPLEMENTED, ['RSAD_R_UNIMPLEMENTED']],
  // A lost worker is not UNAVAILABLE: clients would repeat the call, and kill the next worker too.
  [status.INTERNAL, ['ERR_R_INTERNAL_ERROR', 'RSAD_R_METHOD_FAILED', 'RSAD_R_WRONG_RESULT', 'RSAD_R_WORKER_FAILED']],
];

const STATUS = new Map(REASONS_BY_STATUS.flatMap(([code, reasons]) => reasons.map((reason) => [reason, code])));
/** The message travels twice in the trailers, which many clients limit to 8 KiB. */
const MAX_MESSAGE_BYTES = 1024;

/** The errors of overload are shared objects, so theirs are worked out once. */
const failures = new WeakMap<object, Failure>();

export function toFailure(error: PlainError & { retryAfterMs?: number }): Failure {
  let failure = failures.get(error);
  if (!failure) {
    const { code, errors, retryAfterMs = 0 } = error;
    // Through UTF-8, which also mends a lone surrogate: grpc-js would throw on one.
    const message = Buffer.from(error.message).toString('utf8', 0, MAX_MESSAGE_BYTES);
    failure = { status: STATUS.get(code) ?? status.INVALID_ARGUMENT, code, message, errors: [...errors], retryAfterMs };
    failures.set(error, failure);
  }
  return failure;
}

export function toStatus(error: PlainError): StatusObject {
  const failure = toFailure(error);
  return {
    code: failure.status,
    details: failure.message,
    metadata: toTrailers(failure, ERR_GET_REASON(failure.errors[0] ?? 0)),
  };
}
