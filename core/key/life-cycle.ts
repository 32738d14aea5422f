// Making, freeing and copying keys, and changing their method, with callbacks in libcrypto's order.

import {
  checkEngine,
  describeEngine,
  type ENGINE,
  ENGINE_get_RSA,
  startEngine,
  startEngineOrFail,
  stopEngineOrFail,
} from '../engines/engine.js';
import { defaultEngine } from '../engines/engine-table.js';
import { fail } from '../errors/error-queue.js';
import { RSA_get_default_method, RSA_PKCS1_OpenSSL } from '../methods/defaults.js';
import { checkMethod, describeSlot, methodState, type RSA_METHOD } from '../methods/method.js';
import { callIgnoringFailure, callSync, failFrom } from '../util/callbacks.js';
import { RSA_FLAG_NON_FIPS_ALLOW, RSA_FLAG_TYPE_RSASSAPSS } from '../util/constants.js';
import { CRYPTO_EX_DATA, copyExData, exValues, runFreeCallbacks, runNewCallbacks } from './ex-data.js';
import { type KeyState, keyState, RSA } from './key.js';
import { EMPTY, isPrivate, type Material, publicHalf } from './material.js';
import { checkNotEmpty } from './modulus.js';

/** What runs a key's operations: an engine's method, or a method alone. */
export type Implementation = { engine: ENGINE } | { method: RSA_METHOD };

function attach(state: KeyState, implementation: Implementation): void {
  if ('method' in implementation) {
    state.method = implementation.method;
    return;
  }
  const { engine } = implementation;
  startEngineOrFail(engine, 'ERR_R_ENGINE_LIB');
  state.engine = engine;
  state.method = ENGINE_get_RSA(engine) ?? fail('ERR_R_ENGINE_LIB', `${describeEngine(engine)} has no RSA method`);
}

function detachEngine(state: KeyState): void {
  const { engine } = state;
  state.engine = null;
  // A failed finish stops nothing, but stays on the error queue.
  if (engine) callIgnoringFailure(() => stopEngineOrFail(engine));
}

function runInit(rsa: RSA, method: RSA_METHOD): void {
  try {
    callSync(() => methodState(method).slots.init?.(rsa));
  } catch (thrown) {
    failFrom('ERR_R_INIT_FAIL', describeSlot(method, 'init'), thrown);
  }
}

function runFinish(rsa: RSA, method: RSA_METHOD): void {
  callIgnoringFailure(() => methodState(method).slots.finish?.(rsa));
}

function destroy(rsa: RSA, state: KeyState): void {
  detachEngine(state);
  runFreeCallbacks(rsa);
  exValues(state.exData).clear();
  state.material = EMPTY;
  state.freed = true;
}

export function defaultImplementation(): Implementation {
  const engine = defaultEngine();
  return engine ? { engine } : { method: RSA_get_default_method() };
}

/** RSA_new_method for any implementation. `restore` lets a stored key take its state before init sees it. */
export function newKey(implementation: Implementation, restore?: (state: KeyState) => void): RSA {
  const rsa = new RSA(RSA_get_default_method(), new CRYPTO_EX_DATA());
  const state = keyState(rsa);
  let initRan = false;
  try {
    attach(state, implementation);
    state.flags = methodState(state.method).flags & ~RSA_FLAG_NON_FIPS_ALLOW;
    runNewCallbacks(rsa);
    restore?.(state);
    initRan = true;
    runInit(rsa, state.method);
  } catch (error) {
    // When an engine does not start, libcrypto finishes the default method, whose init never ran.
    const engineFailed = 'engine' in implementation && !state.engine;
    if (initRan || engineFailed) runFinish(rsa, state.method);
    destroy(rsa, state);
    throw error;
  }
  return rsa;
}

/** A new key that holds these numbers. */
export function keyFrom(material: Material, implementation: Implementation = defaultImplementation()): RSA {
  const rsa = newKey(implementation);
  keyState(rsa).material = material;
  if (material.pssOnly) keyState(rsa).flags |= RSA_FLAG_TYPE_RSASSAPSS;
  return rsa;
}

/**
 * Makes an empty key on the default engine or method. Generate it or set its numbers, and end with RSA_free.
 * @throws ERR_R_ENGINE_LIB if the engine does not start, ERR_R_INIT_FAIL if the method's init throws.
 */
export function RSA_new(): RSA {
  return newKey(defaultImplementation());
}

/**
 * Makes an empty key on an engine's method. With null: the default engine if there is one, else the default method.
 * @throws ERR_R_ENGINE_LIB if the engine does not start or has no method, ERR_R_INIT_FAIL if the method's init throws.
 */
export function RSA_new_method(engine: ENGINE | null): RSA {
  if (engine === null || engine === undefined) return RSA_new();
  checkEngine(engine);
  return newKey({ engine });
}

/**
 * Takes another reference to the key, for RSA_free.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_up_ref(rsa: RSA): void {
  keyState(rsa).references++;
}

/**
 * Drops a reference. The last one runs the method's finish, releases the engine, and runs ex_data's free callbacks.
 * Null is ignored.
 * @throws RSAD_R_KEY_FREED if the last was already dropped.
 */
export function RSA_free(rsa: RSA | null): void {
  if (rsa === null || rsa === undefined) return;
  const state = keyState(rsa);
  state.references--;
  if (state.references !== 0) return;
  runFinish(rsa, state.method);
  destroy(rsa, state);
}

/** RSA_set_method for any implementation. */
export function setImplementation(rsa: RSA, implementation: Implementation): void {
  const state = keyState(rsa);
  const { method, engine, flags } = state;
  if (state.material.reference !== undefined) {
    const target = 'method' in implementation ? implementation.method : ENGINE_get_RSA(implementation.engine);
    const from = methodState(method).extensions.storage;
    const to = target && methodState(target).extensions.storage;
    if (!to || (from && from !== to))
      fail('RSAD_R_KEY_NOT_EXPORTABLE', 'its private half is in a device, which does not give it up to another method');
  }
  runFinish(rsa, method);
  detachEngine(state);
  try {
    attach(state, implementation);
    runInit(rsa, state.method);
  } catch (error) {
    // libcrypto reports success here, and leaves the key on a method that is not ready for it.
    detachEngine(state);
    Object.assign(state, { method, flags });
    callIgnoringFailure(() => {
      if (engine) startEngine(engine);
      state.engine = engine;
      runInit(rsa, method);
    });
    throw error;
  }
}

/**
 * Moves the key to another method. Runs the old method's finish, releases the engine, and runs the new method's init.
 * It copies no flags.
 * @throws ERR_R_INIT_FAIL if that init throws, which leaves the key on its old method. RSAD_R_KEY_NOT_EXPORTABLE for a
 * key in a device.
 */
export function RSA_set_method(rsa: RSA, meth: RSA_METHOD): void {
  checkMethod(meth);
  setImplementation(rsa, { method: meth });
}

/**
 * The method that runs the key's operations.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get_method(rsa: RSA): RSA_METHOD {
  return keyState(rsa).method;
}

/**
 * The engine that supplied the key's method, or null. It takes no reference.
 * @throws RSAD_R_KEY_FREED if the key was freed.
 */
export function RSA_get0_engine(rsa: RSA): ENGINE | null {
  return keyState(rsa).engine;
}

/**
 * A new key with the same n and e, on the default method, with no ex_data.
 * @throws RSA_R_VALUE_MISSING for an empty key.
 */
export function RSAPublicKey_dup(rsa: RSA): RSA {
  const { material } = keyState(rsa);
  checkNotEmpty(material);
  return keyFrom(publicHalf(material));
}

/**
 * A new key with the same numbers, on the default method, with no ex_data.
 * @throws RSA_R_MISSING_PRIVATE_KEY for a public key, RSA_R_VALUE_MISSING for an empty key.
 */
export function RSAPrivateKey_dup(rsa: RSA): RSA {
  const { material } = keyState(rsa);
  checkNotEmpty(material);
  if (!isPrivate(material)) fail('RSA_R_MISSING_PRIVATE_KEY', 'this is a public key');
  return keyFrom(material);
}

/**
 * A copy with the key's flags and ex_data: the one copy that runs the dup callbacks. It takes the RSA itself.
 * @throws RSA_R_RSA_OPERATIONS_NOT_SUPPORTED unless the key is on the built-in method, with no engine.
 */
export function EVP_PKEY_dup(rsa: RSA): RSA {
  const { material, method, engine, flags, exData } = keyState(rsa);
  if (engine || method !== RSA_PKCS1_OpenSSL()) {
    fail(
      'RSA_R_RSA_OPERATIONS_NOT_SUPPORTED',
      'only a key on the built-in method, with no engine, can be copied whole',
    );
  }
  const copy = keyFrom(material);
  keyState(copy).flags = flags;
  try {
    copyExData(keyState(copy).exData, exData);
  } catch (error) {
    RSA_free(copy);
    throw error;
  }
  return copy;
}
