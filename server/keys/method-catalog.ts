// The loaded methods and engines, and the stored choice of which of them new keys get.

import { invalid, quote, rsaError } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import { writeUnlessRevoked } from '../access/writes.js';
import type { Catalog, Choice, Defaults, EngineInfo, MethodInfo } from '../pool/protocol.js';
import { DEFAULTS, readSealedMeta, writeSealedMeta } from '../store/meta-rows.js';
import type { Reader, Store } from '../store/store.js';
import { forbid } from './server-policy.js';

export class MethodCatalog {
  readonly catalog: Catalog;
  readonly #store: Store;
  readonly #hints: Map<string, string>;
  #defaults: Defaults | undefined;
  #changes = 0;

  /** `hints` says, by id, how to get each built-in engine that is not there. */
  constructor(store: Store, catalog: Catalog, hints: Record<string, string>) {
    this.#hints = new Map(Object.entries(hints));
    this.#store = store;
    this.catalog = catalog;
    store.onChange(({ kind }) => {
      if (kind !== 'defaults' && kind !== 'all') return;
      this.#defaults = undefined;
      this.#changes++;
    });
  }

  get builtIn(): MethodInfo {
    return this.catalog.methods[0] as MethodInfo;
  }

  /** Describes a stored method even when its plugin is absent. */
  describeMethod(name: string): MethodInfo {
    return this.catalog.methods.find((method) => method.name === name) ?? { name, flags: 0, slots: [], loaded: false };
  }

  describeEngine(id: string): EngineInfo {
    return this.catalog.engines.find((engine) => engine.id === id) ?? { id, name: '', method: null };
  }

  /** Whether the method keeps its keys in a device. */
  stores(name: string): boolean {
    return this.catalog.storing.includes(name);
  }

  method(name: string): MethodInfo {
    const method = this.describeMethod(name);
    if (!method.loaded) throw rsaError('RSAD_R_METHOD_NOT_FOUND', quote(name));
    return method;
  }

  engine(id: string): EngineInfo {
    const engine = this.catalog.engines.find((candidate) => candidate.id === id);
    if (engine) return engine;
    const hint = this.#hints.get(id);
    throw rsaError('ENGINE_R_NO_SUCH_ENGINE', `${quote(id)}${hint ? `; ${hint}` : ''}`);
  }

  /** Until an admin changes them, they are whatever the plugins left. */
  async #read(reader: Reader): Promise<Defaults> {
    return (await readSealedMeta<Defaults | null>(reader, DEFAULTS)) ?? this.catalog.defaults;
  }

  async defaults(): Promise<Defaults> {
    const changes = this.#changes;
    const defaults = this.#defaults ?? (await this.#store.read((reader) => this.#read(reader)));
    if (changes === this.#changes) this.#defaults = defaults;
    return defaults;
  }

  changeDefaults(caller: Caller, action: string, change: (current: Defaults) => Partial<Defaults>): Promise<void> {
    return writeUnlessRevoked(this.#store, caller, async (writer) => {
      const current = await this.#read(writer);
      const defaults = { ...current, ...change(current) };
      await writeSealedMeta(writer, DEFAULTS, defaults);
      writer.changes.push({ kind: 'defaults' });
      writer.events.push({ principal: caller.principal.record.name, action, details: defaults });
    });
  }

  /**
   * Checks a caller's choice. A plugin may front hardware or other people's keys, so choosing one needs a grant. Where
   * an engine is `required`, that is the default, needs no grant, and is the only choice.
   */
  async choose(
    caller: Caller,
    { method = '', engine = '' }: { method?: string; engine?: string },
    required: string | null = null,
  ): Promise<Choice> {
    if (method && engine) invalid('method and engine', 'given one at a time');
    if (required !== null) {
      const isOther = (engine && engine !== required) || (method && method !== this.engine(required).method?.name);
      if (isOther) forbid('requireEngine', `a named key must use the engine ${quote(required)}`);
      return { engine: required };
    }
    if (!method && !engine) return { defaults: await this.defaults() };
    if (method !== this.builtIn.name && engine !== 'openssl') caller.principal.require('method', method || engine);
    return method ? { method: this.method(method).name } : { engine: this.engine(engine).id };
  }
}
