// The engines that can be found by id. Each function that returns one gives the caller a structural reference.

import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import { asString } from '../util/arguments.js';
import {
  checkEngine,
  describeEngine,
  type ENGINE,
  ENGINE_get_id,
  ENGINE_get_name,
  ENGINE_up_ref,
  releaseEngine,
  releaseIfHeld,
  retainEngine,
} from './engine.js';

const engines: ENGINE[] = [];

export function listedEngines(): readonly ENGINE[] {
  return engines;
}

export function findEngine(id: string): ENGINE | undefined {
  return engines.find((engine) => engine.id === id);
}

function handOut(engine: ENGINE | undefined): ENGINE | null {
  if (engine) ENGINE_up_ref(engine);
  return engine ?? null;
}

/**
 * Lists the engine, so that ENGINE_by_id finds it. The list takes its own reference.
 * @throws ENGINE_R_ID_OR_NAME_MISSING, or ENGINE_R_CONFLICTING_ENGINE_ID if the id is taken.
 */
export function ENGINE_add(engine: ENGINE): void {
  const id = ENGINE_get_id(engine);
  if (!id || ENGINE_get_name(engine) === null) fail('ENGINE_R_ID_OR_NAME_MISSING', 'set both before ENGINE_add');
  if (findEngine(id)) fail('ENGINE_R_CONFLICTING_ENGINE_ID', quote(id));
  retainEngine(engine);
  engines.push(engine);
}

/**
 * Takes the engine off the list. Keys that use it keep it.
 * @throws ENGINE_R_ENGINE_IS_NOT_IN_LIST.
 */
export function ENGINE_remove(engine: ENGINE): void {
  checkEngine(engine);
  if (!engines.includes(engine)) fail('ENGINE_R_ENGINE_IS_NOT_IN_LIST', describeEngine(engine));
  engines.splice(engines.indexOf(engine), 1);
  releaseEngine(engine);
}

/**
 * Finds a listed engine, with a structural reference for ENGINE_free.
 * @throws ENGINE_R_NO_SUCH_ENGINE.
 */
export function ENGINE_by_id(id: string): ENGINE {
  return handOut(findEngine(asString(id, 'id'))) ?? fail('ENGINE_R_NO_SUCH_ENGINE', quote(id));
}

/** The first listed engine, with a structural reference, or null. It never fails. */
export function ENGINE_get_first(): ENGINE | null {
  return handOut(engines[0]);
}

/** The last listed engine, with a structural reference, or null. It never fails. */
export function ENGINE_get_last(): ENGINE | null {
  return handOut(engines.at(-1));
}

function step(from: ENGINE, by: number): ENGINE | null {
  const index = engines.indexOf(from);
  releaseIfHeld(from);
  return index < 0 ? null : handOut(engines[index + by]);
}

/**
 * The next listed engine, or null. It releases `engine`, so that a loop over the list leaks nothing.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_get_next(engine: ENGINE): ENGINE | null {
  return step(engine, 1);
}

/**
 * The previous listed engine, or null. It releases `engine`, like ENGINE_get_next.
 * @throws ENGINE_R_NO_REFERENCE if the engine was freed.
 */
export function ENGINE_get_prev(engine: ENGINE): ENGINE | null {
  return step(engine, -1);
}
