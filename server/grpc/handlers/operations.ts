import { rsaError } from '../../../core/internal.js';
import type { Operation__Output, Result } from '../../../proto/generated/messages.js';
import { MAX_BATCH } from '../../../proto/index.js';
import type { Caller } from '../../access/principal.js';
import type { KeyRef } from '../../model/loaded-key.js';
import { plainRequest } from '../../operations/algorithms.js';
import type { Answer, Attempt, OperationRequest } from '../../operations/attempt.js';
import { type ExecutorServices, execute, executeOne, RATE_LIMITED, record } from '../../operations/executor.js';
import { jwtRequest } from '../../operations/jwt.js';
import type { AnyRequest } from '../../operations/kinds.js';
import { csrRequest, selfSignRequest } from '../../operations/x509.js';
import type { OperationKind } from '../../pool/protocol.js';
import { toFailure } from '../status.js';
import type { ServiceHandlers } from './types.js';

const NO_KIND = rsaError(
  'ERR_R_PASSED_INVALID_ARGUMENT',
  'the operation is empty, or of a kind that this server does not know',
);

/** Claims are parsed and hashed on the main thread, so a batch with more characters than this takes several turns. */
const CLAIMS_PER_TURN = 48 * 1024;
/** About half a millisecond, with their results. */
const PER_TURN_WITHOUT_GRANTS = 16;

/** Null for an empty operation. */
function requestOf(operation: Operation__Output): OperationRequest | null {
  const { kind } = operation;
  if (kind === 'signJwt') return operation.signJwt ? jwtRequest(operation.signJwt) : null;
  const request = kind && operation[kind];
  return request ? plainRequest(kind, request) : null;
}

/** Whether they are of one kind, on one key. */
function areAlike(a: Operation__Output, b: Operation__Output): boolean {
  const kind = b.kind as 'sign';
  const [first, second] = [a[kind]?.key, b[kind]?.key];
  return (
    Boolean(first) && first?.name === second?.name && first?.id === second?.id && first?.version === second?.version
  );
}

function resultOf(id: number, { error, output, text, valid, errors, keyVersion }: Answer): Result {
  return error ? { id, failure: toFailure(error) } : { id, output, token: text, valid, errors, keyVersion };
}

/** Starts the operations of a batch or a stream message, and calls `reply` once for each. */
export function executeAll(
  services: ExecutorServices,
  caller: Caller,
  operations: Operation__Output[],
  reply: (result: Result, index: number) => void,
): void {
  const tooMany = operations.length > MAX_BATCH;
  // A message that starts no operation counts as one.
  if ((tooMany || !operations[0]?.kind) && !caller.principal.rate.take()) throw RATE_LIMITED;
  if (tooMany)
    throw rsaError('RSAD_R_INPUT_TOO_LARGE', `a batch holds at most ${MAX_BATCH} operations, not ${operations.length}`);
  services.metrics.batchSize.observe(operations.length);
  // Under a flood, refusals are most of the work. So once one operation finds no room, its like are not tried.
  let refused: { operation: Operation__Output; answer: Answer; attempt: Attempt } | undefined;
  const start = (operation: Operation__Output, index: number): void => {
    const { id, timeoutMs } = operation;
    if (refused && areAlike(operation, refused.operation)) {
      record(services, refused.attempt, refused.answer);
      reply(resultOf(id, refused.answer), index);
      return;
    }
    const request = requestOf(operation);
    if (!request) {
      reply({ id, failure: toFailure(NO_KIND) }, index);
      return;
    }
    execute(services, caller, request, timeoutMs, (answer, attempt) => {
      if (answer.error?.code === 'RSAD_R_OVERLOADED') refused = { operation, answer, attempt };
      reply(resultOf(id, answer), index);
    });
  };
  const perTurn = caller.principal.hasGrants ? MAX_BATCH : PER_TURN_WITHOUT_GRANTS;
  const startFrom = (first: number): void => {
    for (let index = first, claims = 0; index < operations.length; index++) {
      if (claims > CLAIMS_PER_TURN || index - first >= perTurn) {
        void caller.principal.turns.next().then(() => startFrom(index));
        return;
      }
      const operation = operations[index] as Operation__Output;
      if (operation.signJwt) claims += operation.signJwt.claims.length + operation.signJwt.header.length;
      start(operation, index);
    }
    // A finished RPC lives until a full collection, and would take these along into the old generation.
    operations.length = 0;
  };
  startFrom(0);
}

export function operationHandlers(services: ExecutorServices): ServiceHandlers<'OperationService' | 'DocumentService'> {
  const unary =
    (kind: OperationKind) =>
    async (
      request: AnyRequest & { key: KeyRef | null },
      caller: Caller,
    ): Promise<Result & { signature?: Uint8Array }> => {
      const { output, valid, errors, keyVersion } = await executeOne(services, caller, plainRequest(kind, request));
      // Each response takes the fields that it has.
      return { signature: output, output, valid, errors, keyVersion };
    };
  return {
    Sign: unary('sign'),
    Verify: unary('verify'),
    SignPss: unary('signPss'),
    VerifyPss: unary('verifyPss'),
    PublicEncrypt: unary('publicEncrypt'),
    PrivateDecrypt: unary('privateDecrypt'),
    PrivateEncrypt: unary('privateEncrypt'),
    PublicDecrypt: unary('publicDecrypt'),
    Batch: ({ operations }, caller) =>
      new Promise((resolve) => {
        const results = new Array<Result>(operations.length);
        let waiting = operations.length;
        executeAll(services, caller, operations, (result, index) => {
          results[index] = result;
          waiting--;
          if (waiting > 0) return;
          resolve({ results });
          // Once they are sent, and for the same reason as the operations.
          setImmediate(() => results.splice(0));
        });
        if (results.length === 0) resolve({ results });
      }),
    async SignJwt(request, caller) {
      const { text, keyVersion } = await executeOne(services, caller, jwtRequest(request));
      return { token: text, keyVersion };
    },
    async SelfSign(request, caller) {
      const document = await selfSignRequest(services.pool, caller, request);
      const { text, keyVersion } = await executeOne(services, caller, document);
      return { pem: text, keyVersion };
    },
    async CreateCsr(request, caller) {
      const document = await csrRequest(services.pool, caller, request);
      const { text, keyVersion } = await executeOne(services, caller, document);
      return { pem: text, keyVersion, hasUsages: request.keyUsages.length + request.extendedKeyUsages.length > 0 };
    },
  };
}
