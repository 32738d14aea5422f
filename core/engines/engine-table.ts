// Which engine new keys get. As in libcrypto: the one last made default, else the first registered that initialises.
import { callIgnoringFailure } from '../util/callbacks.js';
import {
  checkEngine,
  type ENGINE,
  ENGINE_get_RSA,
  ENGINE_init,
  releaseEngine,
  retainEngine,
  startEngine,
  startEngineOrFail,
  stopEngine,
} from './engine.js';

const registered: ENGINE[] = [];
/** The engine in use. The table holds a functional reference to it. */
let current: ENGINE | null = null;
/** No engine was registered or removed since the last search, so a failed init is not tried again. */
let searched = false;

export function engineTable(): { registered: ENGINE[]; current: ENGINE | null } {
  return { registered: [...registered], current };
}

function makeCurrent(started: ENGINE | null): void {
  const previous = current;
  current = started;
  if (previous) callIgnoringFailure(() => stopEngine(previous));
}

/** The default engine, initialised. No reference is taken for the caller. */
export function defaultEngine(): ENGINE | null {
  if (current || searched) return current;
  searched = true;
  for (const engine of registered) {
    try {
      startEngine(engine);
    } catch {
      continue;
    }
    makeCurrent(engine);
    break;
  }
  return current;
}

/**
 * Offers the engine to later keys: the first registered that initialises beats the default method. An engine with no
 * RSA method is ignored.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_register_RSA(engine: ENGINE): void {
  if (!ENGINE_get_RSA(engine)) return;
  if (registered.includes(engine)) registered.splice(registered.indexOf(engine), 1);
  else retainEngine(engine);
  registered.push(engine);
  searched = false;
}

/**
 * Withdraws the engine from later keys. Keys that already use the engine keep it.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_unregister_RSA(engine: ENGINE): void {
  checkEngine(engine);
  if (!registered.includes(engine)) return;
  registered.splice(registered.indexOf(engine), 1);
  searched = false;
  if (current === engine) makeCurrent(null);
  releaseEngine(engine);
}

/**
 * Registers and initialises the engine. It then beats the default method and every other registered engine.
 * @throws ENGINE_R_INIT_FAILED if its init function throws.
 */
export function ENGINE_set_default_RSA(engine: ENGINE): void {
  if (!ENGINE_get_RSA(engine)) return;
  ENGINE_register_RSA(engine);
  startEngineOrFail(engine, 'ENGINE_R_INIT_FAILED');
  makeCurrent(engine);
  searched = true;
}

/**
 * The engine that new keys get, or null. Gives the caller a functional reference, for ENGINE_finish. It never fails.
 */
export function ENGINE_get_default_RSA(): ENGINE | null {
  const engine = defaultEngine();
  if (engine) ENGINE_init(engine);
  return engine;
}
