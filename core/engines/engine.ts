// An engine and its two kinds of reference: a structural one keeps the object, a functional one keeps it initialised.

import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import { checkMethod, type RSA_METHOD } from '../methods/method.js';
import { asFunction, asString, invalid, orNull } from '../util/arguments.js';
import { callIgnoringFailure, callSync, failFrom } from '../util/callbacks.js';

/** An engine's init, finish or destroy function. It is synchronous, and fails by throwing. */
export type EngineCallback = (engine: ENGINE) => void;

interface EngineState {
  id: string | null;
  name: string | null;
  method: RSA_METHOD | null;
  init: EngineCallback | null;
  finish: EngineCallback | null;
  destroy: EngineCallback | null;
  structural: number;
  functional: number;
  /** The callers' share of each count. Kept apart, so that a stray free or finish cannot take a key's reference. */
  held: { structural: number; functional: number };
}

/**
 * An opaque, named supplier of a method, such as an HSM. A structural reference (ENGINE_new, ENGINE_by_id,
 * ENGINE_up_ref) keeps the object, and a functional one (ENGINE_init) keeps it initialised.
 */
export class ENGINE {
  readonly #state: EngineState = {
    id: null,
    name: null,
    method: null,
    init: null,
    finish: null,
    destroy: null,
    structural: 1,
    functional: 0,
    held: { structural: 1, functional: 0 },
  };

  /** @internal */
  static check(engine: ENGINE): void {
    if (!(engine instanceof ENGINE)) invalid('engine', 'an ENGINE');
    if (engine.#state.structural === 0) fail('ENGINE_R_NO_REFERENCE', 'the engine was used after its last ENGINE_free');
  }

  /** @internal */
  static engineState(engine: ENGINE): EngineState {
    ENGINE.check(engine);
    return engine.#state;
  }

  /** The id, or null until ENGINE_set_id. */
  get id(): string | null {
    return this.#state.id;
  }
}

const engineState = ENGINE.engineState;

/** Refuses anything but an engine that has not been freed. */
export function checkEngine(engine: ENGINE): void {
  ENGINE.check(engine);
}

export function describeEngine(engine: ENGINE): string {
  return `the engine ${quote(engine.id ?? '')}`;
}

export function retainEngine(engine: ENGINE): void {
  engineState(engine).structural++;
}

export function releaseEngine(engine: ENGINE): void {
  const state = engineState(engine);
  if (state.structural === 1) callIgnoringFailure(() => state.destroy?.(engine));
  state.structural--;
}

/** Takes a functional reference, or throws whatever the engine's init threw. Only the first runs init. */
export function startEngine(engine: ENGINE): void {
  const state = engineState(engine);
  if (state.functional === 0) callSync(() => state.init?.(engine));
  state.functional++;
  state.structural++;
}

/** Drops a functional reference, even if the engine's finish throws. Only the last runs finish. */
export function stopEngine(engine: ENGINE): void {
  const state = engineState(engine);
  try {
    state.functional--;
    if (state.functional === 0) callSync(() => state.finish?.(engine));
  } finally {
    releaseEngine(engine);
  }
}

export function startEngineOrFail(engine: ENGINE, code: 'ENGINE_R_INIT_FAILED' | 'ERR_R_ENGINE_LIB'): void {
  checkEngine(engine);
  try {
    startEngine(engine);
  } catch (thrown) {
    failFrom(code, `${describeEngine(engine)} did not initialise`, thrown);
  }
}

export function stopEngineOrFail(engine: ENGINE): void {
  try {
    stopEngine(engine);
  } catch (thrown) {
    failFrom('ENGINE_R_FINISH_FAILED', describeEngine(engine), thrown);
  }
}

/** Gives up the caller's structural reference, if it has one. */
export function releaseIfHeld(engine: ENGINE): boolean {
  const { held } = engineState(engine);
  if (held.structural === 0) return false;
  held.structural--;
  releaseEngine(engine);
  return true;
}

/**
 * Makes an empty engine, with a structural reference for ENGINE_free. It never fails.
 * @example
 * ```ts
 * const engine = ENGINE_new();
 * ENGINE_set_id(engine, 'example');
 * ENGINE_set_name(engine, 'An example');
 * ENGINE_set_RSA(engine, RSA_meth_dup(RSA_PKCS1_OpenSSL()));
 * ENGINE_add(engine);
 * ENGINE_free(engine); // The list keeps its own reference.
 * ```
 */
export function ENGINE_new(): ENGINE {
  return new ENGINE();
}

/**
 * Takes another structural reference, for ENGINE_free.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_up_ref(engine: ENGINE): void {
  engineState(engine).held.structural++;
  retainEngine(engine);
}

/**
 * Drops a structural reference. The last one runs the destroy function. Null is ignored.
 * @throws ENGINE_R_NO_REFERENCE if the caller holds none.
 */
export function ENGINE_free(engine: ENGINE | null): void {
  if (engine === null) return;
  const wasHeld = releaseIfHeld(engine);
  if (!wasHeld) fail('ENGINE_R_NO_REFERENCE', `${describeEngine(engine)} was freed more often than it was taken`);
}

/**
 * Takes a functional reference, for ENGINE_finish. The first one runs the init function.
 * @throws ENGINE_R_INIT_FAILED if that function throws.
 */
export function ENGINE_init(engine: ENGINE): void {
  startEngineOrFail(engine, 'ENGINE_R_INIT_FAILED');
  engineState(engine).held.functional++;
}

/**
 * Drops a functional reference. The last one runs the finish function. Null is ignored.
 * @throws ENGINE_R_NOT_INITIALISED with no ENGINE_init to match, ENGINE_R_FINISH_FAILED if the function throws.
 */
export function ENGINE_finish(engine: ENGINE | null): void {
  if (engine === null) return;
  const { held } = engineState(engine);
  if (held.functional === 0) fail('ENGINE_R_NOT_INITIALISED', 'ENGINE_finish has no ENGINE_init to match');
  held.functional--;
  stopEngineOrFail(engine);
}

/**
 * The engine's id, or null if it has none.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_get_id(engine: ENGINE): string | null {
  return engineState(engine).id;
}

/**
 * Sets the id that ENGINE_by_id finds.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_set_id(engine: ENGINE, id: string): void {
  engineState(engine).id = asString(id, 'id');
}

/**
 * The engine's descriptive name, or null if it has none.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_get_name(engine: ENGINE): string | null {
  return engineState(engine).name;
}

/**
 * Sets the engine's descriptive name.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_set_name(engine: ENGINE, name: string): void {
  engineState(engine).name = asString(name, 'name');
}

/**
 * The engine's method, or null if it has none.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_get_RSA(engine: ENGINE): RSA_METHOD | null {
  return engineState(engine).method;
}

/**
 * Sets the method that the engine gives to later keys.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_set_RSA(engine: ENGINE, meth: RSA_METHOD | null): void {
  if (meth !== null && meth !== undefined) checkMethod(meth);
  engineState(engine).method = meth ?? null;
}

/**
 * Sets what the first functional reference runs. Null removes it.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_set_init_function(engine: ENGINE, init: EngineCallback | null): void {
  engineState(engine).init = orNull(asFunction<EngineCallback>, init, 'init');
}

/**
 * Sets what runs when the last functional reference is dropped. Null removes it.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_set_finish_function(engine: ENGINE, finish: EngineCallback | null): void {
  engineState(engine).finish = orNull(asFunction<EngineCallback>, finish, 'finish');
}

/**
 * Sets what runs when the last structural reference is dropped. Null removes it.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_set_destroy_function(engine: ENGINE, destroy: EngineCallback | null): void {
  engineState(engine).destroy = orNull(asFunction<EngineCallback>, destroy, 'destroy');
}
