// This worker's methods and engines: describing them, and finding the one that a key or a caller names.
import {
  type ENGINE,
  ENGINE_get_name,
  ENGINE_get_RSA,
  ENGINE_register_RSA,
  ENGINE_set_default_RSA,
  ENGINE_unregister_RSA,
  RSA_get_default_method,
  type RSA_METHOD,
  RSA_set_default_method,
  registerMethod,
} from '../../core/index.js';
import {
  defaultImplementation,
  engineTable,
  fail,
  findEngine,
  findMethod,
  type Implementation,
  knownMethods,
  listedEngines,
  methodState,
  quote,
} from '../../core/internal.js';
import type { Catalog, Choice, Defaults, MethodInfo } from '../pool/protocol.js';

/** The defaults that this worker's tables now hold, as JSON. */
let applied = '';

function describeMethod(method: RSA_METHOD): MethodInfo {
  const { name, flags, slots, extensions } = methodState(method);
  return { name, flags, slots: Object.keys({ ...slots, ...extensions }), loaded: true };
}

/** Call it once, after the plugins have loaded. */
export function describeCatalog(): Pick<Catalog, 'methods' | 'engines' | 'defaults' | 'storing'> {
  // A plugin may have made its method the default without registering it.
  registerMethod(RSA_get_default_method());
  const { registered, current } = engineTable();
  const defaults = {
    method: RSA_get_default_method().name,
    engine: current?.id ?? null,
    registered: registered.map(({ id }) => id ?? ''),
  };
  applied = JSON.stringify(defaults);
  const engines = listedEngines().map((engine) => {
    const method = ENGINE_get_RSA(engine);
    return { id: engine.id ?? '', name: ENGINE_get_name(engine) ?? '', method: method && describeMethod(method) };
  });
  const storing = knownMethods().flatMap((method) => (methodState(method).extensions.storage ? method.name : []));
  return { methods: knownMethods().map(describeMethod), engines, defaults, storing };
}

export function loadedEngine(id: string, remedy: string): ENGINE {
  return (
    findEngine(id) ??
    fail('RSAD_R_METHOD_NOT_LOADED', `the engine ${quote(id)} is absent; start the server with it, or ${remedy}`)
  );
}

export function loadedMethod(name: string, remedy: string): RSA_METHOD {
  return (
    findMethod(name) ??
    fail(
      'RSAD_R_METHOD_NOT_LOADED',
      `the method ${quote(name)} is absent; start the server with its plugin, or ${remedy}`,
    )
  );
}

/** An absent default is an error. Falling back would make software keys where the operator meant hardware ones. */
export function applyDefaults(defaults: Defaults): void {
  if (JSON.stringify(defaults) === applied) return;
  const engine = (id: string): ENGINE => loadedEngine(id, 'unregister it');
  applied = '';
  RSA_set_default_method(loadedMethod(defaults.method, 'set another default method'));
  for (const old of engineTable().registered) ENGINE_unregister_RSA(old);
  if (defaults.engine !== null) ENGINE_set_default_RSA(engine(defaults.engine));
  for (const id of defaults.registered) ENGINE_register_RSA(engine(id));
  applied = JSON.stringify(defaults);
}

export function implementationOf(choice: Choice): Implementation {
  const remedy = 'move the key to another method';
  if ('engine' in choice) return { engine: loadedEngine(choice.engine, remedy) };
  if ('method' in choice) return { method: loadedMethod(choice.method, remedy) };
  applyDefaults(choice.defaults);
  return defaultImplementation();
}
