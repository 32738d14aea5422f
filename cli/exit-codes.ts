import type { RsaError } from '../core/index.js';

/** The exit codes, which scripts rely on. */
export const EXIT = { ok: 0, no: 1, usage: 2, notFound: 3, exists: 4, denied: 5, unavailable: 6, failed: 7 } as const;

/** The same codes, for the help. */
export const EXIT_HELP = `
Exit codes:
  0  success
  1  the answer is no: a bad signature, a broken audit chain, a missed threshold
  2  bad usage or input, or the server cannot start
  3  no such key, version, principal, method or engine
  4  the name is taken
  5  not authenticated, or not allowed
  6  the server, its database or its HSM is away or overloaded, or the deadline passed
  7  any other failure`;

/** By gRPC status. The numbers are spelled out so that --help need not load gRPC. */
const BY_STATUS: Record<number, number> = {
  3: EXIT.usage,
  4: EXIT.unavailable,
  5: EXIT.notFound,
  6: EXIT.exists,
  7: EXIT.denied,
  8: EXIT.unavailable,
  14: EXIT.unavailable,
  16: EXIT.denied,
};

/** An error with no status was found before any call was made. */
export function exitCodeOf({ status }: RsaError): number {
  return status === undefined ? EXIT.usage : (BY_STATUS[status] ?? EXIT.failed);
}

/** A failure of the command itself. */
export class CliError extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number = EXIT.usage) {
    super(message);
    this.exitCode = exitCode;
  }
}

/** The same error, with advice after its message. */
export function withHint(error: unknown, hint: string): unknown {
  if (error instanceof Error) error.message += `; ${hint}`;
  return error;
}
