// The one path of every operation, however it arrived: rate limit, an attempt, perhaps other versions, and the records.
import { RsaError } from '../../core/index.js';
import type { Caller } from '../access/principal.js';
import { fromPlain } from '../pool/protocol.js';
import { type AuditStream, UNRECORDED } from '../telemetry/audit-stream.js';
import type { Metrics } from '../telemetry/metrics.js';
import { type Answer, Attempt, type AttemptServices, type OperationRequest, refusal } from './attempt.js';
import { deservesSearch, searchVersions } from './version-search.js';

/** The parts of the server that an operation uses. */
export interface ExecutorServices extends AttemptServices {
  readonly metrics: Metrics;
  readonly audit: AuditStream;
}

/** The answer to a principal that calls too fast. */
export const RATE_LIMITED: RsaError = new RsaError(
  'RSAD_R_OVERLOADED',
  "overloaded: the principal's rate limit was reached",
  { retryAfterMs: 250 },
);

/** Counts an operation's end, and writes its audit record. */
export function record({ metrics, audit }: ExecutorServices, attempt: Attempt, answer: Answer): void {
  const { caller, request, loaded, queuedAt } = attempt;
  // One that was refused early has no arguments of its own yet.
  const kind = attempt.args?.kind ?? ('args' in request ? request.args.kind : 'sign');
  const outcome = answer.error?.code ?? (answer.valid === false ? 'invalid' : 'ok');
  metrics.operation(kind, loaded, answer.error?.code, performance.now() - queuedAt);
  const action = 'action' in request ? request.action : kind;
  audit.call(caller.principal, caller.peer, action, request.ref, answer.keyVersion || request.ref?.version, outcome);
}

/** Under --audit-required. A failed decryption waits too, since that it failed says something about its ciphertext. */
function replyOnceRecorded(
  services: ExecutorServices,
  attempt: Attempt,
  answer: Answer,
  reply: (answer: Answer, attempt: Attempt) => void,
): void {
  const { audit, metrics } = services;
  record(services, attempt, audit.failing ? refusal(UNRECORDED) : answer);
  audit.confirm((written) => {
    if (!written) metrics.auditWithheld.inc();
    reply(written ? answer : refusal(UNRECORDED), attempt);
  });
}

/** Runs an operation, and calls `reply` once. With a `timeoutMs` of 0, only the caller's deadline applies. */
export function execute(
  services: ExecutorServices,
  caller: Caller,
  request: OperationRequest,
  timeoutMs: number,
  reply: (answer: Answer, attempt: Attempt) => void,
): void {
  const deadline = timeoutMs ? Math.min(caller.deadline, Date.now() + timeoutMs) : caller.deadline;
  const finish = (answer: Answer): void => {
    if (services.audit.required && attempt.needs.usage && answer.keyVersion) {
      replyOnceRecorded(services, attempt, answer, reply);
      return;
    }
    record(services, attempt, answer);
    reply(answer, attempt);
  };
  const attempt = new Attempt(services, caller, request, deadline, (answer) => {
    if (deservesSearch(answer, attempt)) void searchVersions(services, attempt, answer).then(finish);
    else finish(answer);
  });
  if (caller.principal.rate.take(attempt.queuedAt)) attempt.start();
  else attempt.fail(RATE_LIMITED);
}

/** The same as a promise, which rejects if the operation fails. */
export function executeOne(services: ExecutorServices, caller: Caller, request: OperationRequest): Promise<Answer> {
  return new Promise((resolve, reject) => {
    execute(services, caller, request, 0, (answer) => {
      const { error } = answer;
      if (error) reject(error instanceof RsaError ? error : fromPlain(error));
      else resolve(answer);
    });
  });
}
