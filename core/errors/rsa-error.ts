import { ERR_GET_LIB, ERR_GET_REASON, type ErrorCode, pack, reasonText } from './reasons.js';

/** What an RsaError may be given besides its code and message. */
export interface RsaErrorOptions {
  /** What was thrown underneath, as for any Error. */
  cause?: unknown;
  /** @internal The packed errors to queue, where there are more than the code's own. */
  errors?: readonly number[];
  /** @internal */
  status?: number;
  /** @internal */
  retryAfterMs?: number;
}

/**
 * The one error that `core` and the client throw. Test its `code`: the wording of the message may change. Besides the
 * codes that a function names, a wrong type of argument gives ERR_R_PASSED_INVALID_ARGUMENT, a freed key
 * RSAD_R_KEY_FREED, and a slot or callback that throws RSAD_R_METHOD_FAILED.
 * @example
 * ```ts
 * const error = new RsaError('RSA_R_BAD_SIGNATURE');
 * error.code; // 'RSA_R_BAD_SIGNATURE'
 * error.reason; // 104
 * ```
 */
export class RsaError extends Error {
  override readonly name = 'RsaError';
  /** OpenSSL's name for the cause, or an RSAD_R_* name where OpenSSL has none. */
  readonly code: ErrorCode;
  /** The number of `code`, as ERR_GET_REASON gives it. */
  readonly reason: number;
  /** The ERR_LIB_* library that `reason` belongs to. */
  readonly lib: number;
  /** What this failure puts on the error queue, oldest first. The first entry is `code`. */
  readonly errors: readonly number[];
  /** The gRPC status, where the error came over the network. */
  declare readonly status?: number;
  /** Where it is set, the call did not run and may succeed after this long. */
  declare readonly retryAfterMs?: number;

  constructor(code: ErrorCode, message?: string, options: RsaErrorOptions = {}) {
    super(message ?? reasonText(code), 'cause' in options ? { cause: options.cause } : undefined);
    this.code = code;
    this.errors = options.errors ?? [pack(code)];
    this.reason = ERR_GET_REASON(this.errors[0] ?? 0);
    this.lib = ERR_GET_LIB(this.errors[0] ?? 0);
    if (options.status !== undefined) this.status = options.status;
    if (options.retryAfterMs) this.retryAfterMs = options.retryAfterMs;
  }
}

/** An error whose message is the reason's text followed by the particulars. `then` are further reasons to queue. */
export function rsaError(code: ErrorCode, detail?: string, ...then: ErrorCode[]): RsaError {
  const message = detail ? `${reasonText(code)}: ${detail}` : undefined;
  return new RsaError(code, message, { errors: [code, ...then].map(pack) });
}

/** Quotes a caller's text for a message: bounded, and with no control character left to act on a terminal or log. */
export function quote(text: string): string {
  const shown = JSON.stringify(text.length > 130 ? `${text.slice(0, 130)}...` : text);
  return shown.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}

/** The message of anything thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
