import type { Operation__Output, Result } from '../../../proto/generated/messages.js';
import type { Caller } from '../../access/principal.js';
import { admitBatch, type BatchFormat, executeBatch } from '../../calls/batch.js';
import type { KeyRef } from '../../model/loaded-key.js';
import { plainRequest } from '../../operations/algorithms.js';
import type { Answer, OperationRequest } from '../../operations/attempt.js';
import { type ExecutorServices, executeOne } from '../../operations/executor.js';
import { jwtRequest } from '../../operations/jwt.js';
import type { AnyRequest } from '../../operations/kinds.js';
import { csrRequest, selfSignRequest } from '../../operations/x509.js';
import type { OperationKind } from '../../pool/protocol.js';
import { toFailure } from '../status.js';
import type { ServiceHandlers } from './types.js';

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

const OPERATIONS: BatchFormat<Operation__Output> = {
  requestOf,
  areAlike,
  timeoutOf: ({ timeoutMs }) => timeoutMs,
  textOf: ({ signJwt }) => (signJwt ? signJwt.claims.length + signJwt.header.length : 0),
};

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
  admitBatch(services, caller, { size: operations.length, startsNothing: !operations[0]?.kind });
  executeBatch(services, caller, OPERATIONS, operations, (answer, index, { id }) => reply(resultOf(id, answer), index));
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
          // Once they are sent, since a finished call would take them along into the old generation.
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
