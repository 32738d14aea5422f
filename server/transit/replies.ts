// Transit's two shapes of an answer, and the HTTP status of each error.
import { randomUUID } from 'node:crypto';
import { quote } from '../../core/internal.js';
import type { RpcTerms } from '../calls/pipeline.js';
import type { PlainError } from '../pool/protocol.js';
import { TOO_SLOW } from './body.js';
import type { Reply } from './types.js';

/** An answer, ready to send. */
export interface HttpAnswer {
  status: number;
  /** Empty for none. */
  json: string;
  headers?: Record<string, string>;
}

const MAX_IGNORED_NAMES = 8;

/** By gRPC status. As in Vault, whatever else is the caller's mistake is 400, and a bad token is 403. */
const HTTP_STATUSES: Record<string, number> = {
  UNAUTHENTICATED: 403,
  PERMISSION_DENIED: 403,
  RESOURCE_EXHAUSTED: 429,
  INTERNAL: 500,
  DATA_LOSS: 500,
  ABORTED: 503,
  UNAVAILABLE: 503,
  DEADLINE_EXCEEDED: 503,
};

/** What is not found is 404 only for a read. */
export function httpStatusOf(terms: Pick<RpcTerms, 'statusOf'>, error: PlainError, { isRead = false } = {}): number {
  if (error === TOO_SLOW) return 408;
  if (error.code === 'RSAD_R_INPUT_TOO_LARGE') return 413;
  const status = terms.statusOf(error);
  return status === 'NOT_FOUND' && isRead ? 404 : (HTTP_STATUSES[status] ?? 400);
}

/** An error in transit's shape. */
export function errorAnswer(status: number, message: string): HttpAnswer {
  const headers = status === 429 || status === 503 ? { 'retry-after': '1' } : undefined;
  return { status, json: `{"errors":[${JSON.stringify(message)}]}\n`, headers };
}

/** As in Vault, what a route has no use for is no error, since real clients send it. But it may be a misspelling. */
export function warnOfIgnored(reply: Reply, what: string, names: string[]): void {
  if (names.length === 0) return;
  const shown = names.slice(0, MAX_IGNORED_NAMES).map((name) => quote(name));
  if (names.length > shown.length) shown.push(`and ${names.length - shown.length} more`);
  reply.warnings = [...(reply.warnings ?? []), `these ${what} were ignored: ${shown.join(', ')}`];
}

/** A reply in Vault's envelope, all of whose members some typed clients insist on. */
export function replyAnswer(terms: Pick<RpcTerms, 'statusOf'>, reply: Reply): HttpAnswer {
  const { failures, data, warnings } = reply;
  if (!data) return { status: 204, json: '' };
  // The lowest, so that a client does not send a batch again which has a mistake in it.
  const status = failures ? Math.min(...failures.map((error) => httpStatusOf(terms, error))) : (reply.status ?? 200);
  const lease = '"lease_id":"","renewable":false,"lease_duration":0';
  const rest = `"wrap_info":null,"warnings":${warnings?.length ? JSON.stringify(warnings) : null},"auth":null`;
  return { status, json: `{"request_id":"${randomUUID()}",${lease},"data":${JSON.stringify(data)},${rest}}\n` };
}
