// The checks of checks.ts, for `core`'s own functions: a failure also enters this thread's error queue.
import { fail, queuing } from '../errors/error-queue.js';
import * as checks from './checks.js';

export { type Bytes, MAX_BIGNUM_BITS, MAX_EX_INDEX, orNull } from './checks.js';

export function invalid(name: string, expected: string): never {
  fail('ERR_R_PASSED_INVALID_ARGUMENT', `${name} must be ${expected}`);
}

export const asBytes = queuing(checks.asBytes);
export const asInt = queuing(checks.asInt);
export const asFlags = queuing(checks.asFlags);
export const asString = queuing(checks.asString);
export const asBignum = queuing(checks.asBignum);
export const asBignums = queuing(checks.asBignums);
export const asFunction = queuing(checks.asFunction);
export const asExIndex = queuing(checks.asExIndex);
export const asPassphrase = queuing(checks.asPassphrase);
