import { rsaError } from '../../../core/errors.js';
import type { Operation__Output } from '../../../proto/generated/types/rsad/v1/Operation.js';
import type { Result } from '../../../proto/generated/types/rsad/v1/Result.js';
import { MAX_BATCH } from '../../../proto/index.js';
import type { Caller } from '../../access/principal.js';
import type { KeyRef } from '../../keys/cache.js';
import { createCsr } from '../../operations/csr.js';
import { type Answer, execute, executeOne, RATE_LIMITED } from '../../operations/executor.js';
import { signJwt } from '../../operations/jwt.js';
import { type AnyRequest, argumentsOf } from '../../operations/kinds.js';
import type { OperationKind } from '../../pool/protocol.js';
import type { Services } from '../../services.js';
import { toFailure } from '../status.js';
import type { ServiceHandlers } from './types.js';

const NO_KIND = rsaError(
  'ERR_R_PASSED_INVALID_ARGUMENT',
  'the operation is empty, or of a kind that this server does not know',
);

/** Starts the operations of a batch or a stream message, and calls `reply` once for each. */
export function executeAll(
  services: Services,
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
  operations.forEach((operation, index) => {
    const { id, kind, timeoutMs } = operation;
    const answer = ({ error, output, valid, errors, keyVersion }: Answer): void =>
      reply(error ? { id, failure: toFailure(error) } : { id, output, valid, errors, keyVersion }, index);
    const request = kind && operation[kind];
    if (request) execute(services, caller, request.key, argumentsOf(kind, request), timeoutMs, answer);
    else answer({ error: NO_KIND, keyVersion: 0 });
  });
}

export function operationHandlers(services: Services): ServiceHandlers<'OperationService' | 'DocumentService'> {
  const unary =
    (kind: OperationKind) =>
    async (
      request: AnyRequest & { key: KeyRef | null },
      caller: Caller,
    ): Promise<Answer & { signature?: Uint8Array }> => {
      const answer = await executeOne(services, caller, request.key, argumentsOf(kind, request));
      // Each response takes the fields that it has.
      return Object.assign(answer, { signature: answer.output });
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
          if (--waiting === 0) resolve({ results });
        });
        if (operations.length === 0) resolve({ results });
        // A finished RPC lives until a full collection, and would take these along into the old generation.
        operations.length = 0;
      }),
    async SignJwt(request, caller) {
      const [token, keyVersion] = await signJwt(services, caller, request);
      return { token, keyVersion };
    },
    async CreateCsr(request, caller) {
      const [pem, keyVersion] = await createCsr(services, caller, request);
      return { pem, keyVersion };
    },
  };
}
