// From a request's bytes to its message.
import { status } from '@grpc/grpc-js';
import { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import { type ReceivedRequest, type RpcName, rpcDefinition } from '../../proto/index.js';
import type { RpcTerms } from '../calls/pipeline.js';
import { checkFields, checkLength, MESSAGE_LIMITS } from './message-limits.js';
import { toFailure } from './status.js';

/** The limits and statuses of the RPCs, which also hold for the transit routes that stand for them. */
export const RPC_TERMS: RpcTerms = {
  limits: MESSAGE_LIMITS,
  checkLength,
  statusOf: (error) => status[toFailure(error).status] as string,
};

/** Fails with an RsaError that says what is wrong. */
export function decode<N extends RpcName>(rpc: N, request: Buffer): ReceivedRequest<N> {
  try {
    checkFields(rpc, request);
    return rpcDefinition(rpc).requestDeserialize(request);
  } catch (error) {
    throw error instanceof RsaError
      ? error
      : rsaError('ERR_R_PASSED_INVALID_ARGUMENT', `the bytes are not a ${rpc} request`);
  }
}
