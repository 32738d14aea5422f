// The built-in method and engine, and the default method.

import { ENGINE_free, ENGINE_new, ENGINE_set_id, ENGINE_set_name, ENGINE_set_RSA } from '../engines/engine.js';
import { ENGINE_add } from '../engines/engine-list.js';
import { BUILT_IN_METHOD } from './built-in/index.js';
import { checkMethod, type RSA_METHOD } from './method.js';
import { registerMethod } from './registry.js';

registerMethod(BUILT_IN_METHOD);
const openssl = ENGINE_new();
ENGINE_set_id(openssl, 'openssl');
ENGINE_set_name(openssl, 'OpenSSL, through node:crypto');
ENGINE_set_RSA(openssl, BUILT_IN_METHOD);
ENGINE_add(openssl);
ENGINE_free(openssl);

let defaultMethod = BUILT_IN_METHOD;

/** The built-in method. It is read-only: change a copy from RSA_meth_dup. It never fails. */
export function RSA_PKCS1_OpenSSL(): RSA_METHOD {
  return BUILT_IN_METHOD;
}

/** NULL, as in every OpenSSL since 1.1.1. It never fails. */
export function RSA_null_method(): null {
  return null;
}

/** The method that new keys get, unless there is a default engine. It never fails. */
export function RSA_get_default_method(): RSA_METHOD {
  return defaultMethod;
}

/**
 * Sets the method that later keys get, unless there is a default engine.
 * @throws ERR_R_PASSED_INVALID_ARGUMENT if `meth` is not a method.
 */
export function RSA_set_default_method(meth: RSA_METHOD): void {
  checkMethod(meth);
  defaultMethod = meth;
}
