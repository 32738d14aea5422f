// A client is one object, put together from groups of methods.

import { cFunctions } from '../generated/c-functions.js';
import { adminMethods } from './admin-methods.js';
import type { Calls } from './calls.js';
import { certificateMethods } from './certificate-methods.js';
import { dataKeyMethods } from './data-key-methods.js';
import { documentMethods } from './document-methods.js';
import { issuerMethods } from './issuer-methods.js';
import { keyMethods } from './key-methods.js';
import { localMethods } from './local-methods.js';
import { versionMethods } from './version-methods.js';

/**
 * What `connect` gives. Every method is async, and rejects with an RsaError. Besides the codes that a method names:
 *
 * - Any call to the server can give ERR_R_PASSED_INVALID_ARGUMENT, RSAD_R_UNAUTHENTICATED, RSAD_R_PERMISSION_DENIED,
 *   RSAD_R_OVERLOADED, RSAD_R_UNAVAILABLE, RSAD_R_DEADLINE_EXCEEDED or RSAD_R_CANCELLED.
 * - Any use of a key can give RSAD_R_KEY_NOT_FOUND, RSAD_R_KEY_FREED, RSAD_R_KEY_DISABLED,
 *   RSAD_R_KEY_PENDING_DELETION, RSAD_R_USAGE_NOT_ALLOWED, RSAD_R_ALGORITHM_NOT_ALLOWED or RSAD_R_FORBIDDEN_BY_POLICY.
 */
export interface RsadClient
  extends ReturnType<typeof keyMethods>,
    ReturnType<typeof versionMethods>,
    ReturnType<typeof certificateMethods>,
    ReturnType<typeof documentMethods>,
    ReturnType<typeof adminMethods>,
    ReturnType<typeof issuerMethods>,
    ReturnType<typeof dataKeyMethods>,
    ReturnType<typeof cFunctions>,
    ReturnType<typeof localMethods> {}

export function createClient(calls: Calls): RsadClient {
  return {
    ...keyMethods(calls),
    ...versionMethods(calls),
    ...certificateMethods(calls),
    ...documentMethods(calls),
    ...adminMethods(calls),
    ...issuerMethods(calls),
    ...dataKeyMethods(calls),
    ...cFunctions(calls),
    ...localMethods(calls),
  };
}
