import { invalid } from '../../../core/internal.js';
import { EngineChange } from '../../../proto/generated/messages.js';
import { describePath, MULTIBUFFER, type MultibufferState } from '../../engines/multibuffer/state.js';
import type { KeyServices } from '../../keys/services.js';
import type { ServiceHandlers } from './types.js';

type MethodServices = Pick<KeyServices, 'methods' | 'pool'> & { readonly multibuffer: MultibufferState };

export function methodHandlers({ methods, multibuffer, pool }: MethodServices): ServiceHandlers<'MethodService'> {
  const { engines } = methods.catalog;
  return {
    ListMethods: () => ({ methods: methods.catalog.methods }),
    GetMethod: ({ name }) => ({ method: methods.method(name) }),
    ListEngines: () => ({
      engines: engines.map((engine) => ({
        ...engine,
        status: engine.id === MULTIBUFFER ? describePath(multibuffer) : '',
      })),
    }),
    GetEngine({ id, step }) {
      if (id === '' && step !== 0) return { engine: engines.at(step > 0 ? 0 : -1) };
      return { engine: engines[engines.indexOf(methods.engine(id)) + Math.sign(step)] };
    },
    async InitEngine({ engine }, caller) {
      if (engine === '') invalid('an engine', 'given');
      await methods.choose(caller, { engine });
      await pool.run(caller, 'initEngine', { id: engine });
      return {};
    },
    async GetDefaults(_request, caller) {
      const defaults = await methods.defaults();
      // Which registered engine wins depends on which initialises, and only a worker can tell.
      const search = defaults.engine === null && defaults.registered.length > 0;
      const engine = search ? await pool.run(caller, 'defaultEngine', { defaults }) : defaults.engine;
      return {
        builtInMethod: methods.builtIn,
        method: methods.describeMethod(defaults.method),
        engine: engine === null ? null : methods.describeEngine(engine),
      };
    },
    async SetDefaultMethod({ method }, caller) {
      await methods.changeDefaults(caller, 'SetDefaultMethod', () => ({ method: methods.method(method).name }));
      return {};
    },
    async ChangeEngineTable({ engine: id, change }, caller) {
      const others = (registered: string[]): string[] => registered.filter((other) => other !== id);
      if (change === EngineChange.ENGINE_CHANGE_UNREGISTER) {
        await methods.changeDefaults(caller, 'ChangeEngineTable', ({ engine, registered }) => {
          // An engine whose plugin is absent can be unregistered too.
          if (!registered.includes(id)) methods.engine(id);
          return { engine: engine === id ? null : engine, registered: others(registered) };
        });
        return {};
      }
      const makeDefault = change === EngineChange.ENGINE_CHANGE_SET_DEFAULT;
      if (!makeDefault && change !== EngineChange.ENGINE_CHANGE_REGISTER)
        invalid('change', 'one of the EngineChange values');
      // As in libcrypto, an engine with no RSA method changes nothing.
      if (!methods.engine(id).method) return {};
      if (makeDefault) await pool.run(caller, 'initEngine', { id });
      await methods.changeDefaults(caller, 'ChangeEngineTable', ({ engine, registered }) => ({
        engine: makeDefault ? id : engine,
        registered: [...others(registered), id],
      }));
      return {};
    },
  };
}
