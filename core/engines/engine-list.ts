// The engines that can be found by id. Each function that returns one gives the caller a structural reference.

import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import { asString } from '../util/arguments.js';
import {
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

export function ENGINE_add(engine: ENGINE): void {
  const id = ENGINE_get_id(engine);
  if (!id || ENGINE_get_name(engine) === null) fail('ENGINE_R_ID_OR_NAME_MISSING', 'set both before ENGINE_add');
  if (findEngine(id)) fail('ENGINE_R_CONFLICTING_ENGINE_ID', quote(id));
  retainEngine(engine);
  engines.push(engine);
}

export function ENGINE_remove(engine: ENGINE): void {
  ENGINE_get_id(engine);
  if (!engines.includes(engine)) fail('ENGINE_R_ENGINE_IS_NOT_IN_LIST', describeEngine(engine));
  engines.splice(engines.indexOf(engine), 1);
  releaseEngine(engine);
}

export function ENGINE_by_id(id: string): ENGINE {
  return handOut(findEngine(asString(id, 'id'))) ?? fail('ENGINE_R_NO_SUCH_ENGINE', quote(id));
}

export function ENGINE_get_first(): ENGINE | null {
  return handOut(engines[0]);
}

export function ENGINE_get_last(): ENGINE | null {
  return handOut(engines.at(-1));
}

function step(from: ENGINE, by: number): ENGINE | null {
  const index = engines.indexOf(from);
  releaseIfHeld(from);
  return index < 0 ? null : handOut(engines[index + by]);
}

/** Releases `engine`, so that a loop over the list leaks nothing. */
export function ENGINE_get_next(engine: ENGINE): ENGINE | null {
  return step(engine, 1);
}

/** Releases `engine`, like ENGINE_get_next. */
export function ENGINE_get_prev(engine: ENGINE): ENGINE | null {
  return step(engine, -1);
}
