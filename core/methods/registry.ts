// Methods by name. They register themselves: this file imports none.

import { ENGINE_get_RSA } from '../engines/engine.js';
import { listedEngines } from '../engines/engine-list.js';
import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import { asString, invalid } from '../util/arguments.js';
import { type RSA_METHOD, RSA_meth_get0_name } from './method.js';

const registered = new Set<RSA_METHOD>();

/** The registered methods, then those that only an engine supplies. */
export function knownMethods(): RSA_METHOD[] {
  return [...new Set([...registered, ...listedEngines().flatMap((engine) => ENGINE_get_RSA(engine) ?? [])])];
}

export function findMethod(name: string): RSA_METHOD | undefined {
  return knownMethods().find((meth) => meth.name === name);
}

/**
 * Makes a method available by its name, which is also how a server stores it with a key.
 * @throws RSAD_R_METHOD_EXISTS if another method has the name.
 */
export function registerMethod(meth: RSA_METHOD): void {
  const name = RSA_meth_get0_name(meth);
  if (name === '') invalid("a registered method's name", 'non-empty');
  if ((findMethod(name) ?? meth) !== meth) {
    fail('RSAD_R_METHOD_EXISTS', `${quote(name)} is taken; give a copy its own name with RSA_meth_set1_name`);
  }
  registered.add(meth);
}

/**
 * Finds a method that is registered, or that a listed engine supplies.
 * @throws RSAD_R_METHOD_NOT_FOUND.
 */
export function methodByName(name: string): RSA_METHOD {
  return findMethod(asString(name, 'name')) ?? fail('RSAD_R_METHOD_NOT_FOUND', quote(name));
}
