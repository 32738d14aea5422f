import type { Logger } from 'pino';
import { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';

/** Any other error is a bug. Only its kind and place are logged, since Node's messages may quote an argument. */
export function asRsaError(error: unknown, log: Logger): RsaError {
  if (error instanceof RsaError) return error;
  const { name, code, stack = '' } = (error ?? {}) as NodeJS.ErrnoException;
  log.error({ name, code, stack: stack.split('\n').filter((line) => /^ +at /.test(line)) }, 'unexpected error');
  return rsaError('ERR_R_INTERNAL_ERROR', "see the server's log");
}
