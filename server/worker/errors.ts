import { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import type { PlainError } from '../pool/protocol.js';

/** Any other error is a bug. Its message is left out, since Node's may quote an argument. */
export function toPlain(thrown: unknown): PlainError {
  const kind = (thrown as NodeJS.ErrnoException | null)?.code ?? (thrown as Error | null)?.name;
  const { code, message, errors } =
    thrown instanceof RsaError ? thrown : rsaError('ERR_R_INTERNAL_ERROR', `${kind} in a worker`);
  return { code, message, errors };
}
