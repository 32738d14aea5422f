import type { Engine__Output, Method__Output } from '../../proto/generated/messages.js';
import { present } from './wire.js';

/** An RSA_METHOD on the server. */
export interface MethodHandle {
  /** The name that `methodByName` takes. */
  readonly name: string;
  /** Its RSA_FLAG_* bits. */
  readonly flags: number;
  /** The slots that it fills. */
  readonly slots: readonly string[];
  /** False for a key's method whose plugin is absent. */
  readonly loaded: boolean;
}

/** An ENGINE on the server. */
export interface EngineHandle {
  /** The id that ENGINE_by_id takes. */
  readonly id: string;
  /** A description for people. */
  readonly name: string;
  /** The method that it supplies, if any. */
  readonly method: MethodHandle | null;
  /** After `listEngines`, what an engine that can run in several ways does on this server. */
  readonly status?: string;
}

/** Gives one object for each method and engine, so that `===` compares them as C compares pointers. */
export class Catalog {
  readonly #known = new Map<string, object>();

  #intern<T extends object>(key: string, value: T): T {
    const handle = Object.assign(this.#known.get(key) ?? {}, value);
    this.#known.set(key, handle);
    return handle;
  }

  method(message: Method__Output | null): MethodHandle {
    const { name, flags, slots, loaded } = present(message);
    return this.#intern(`method ${name}`, { name, flags, slots, loaded });
  }

  methods(messages: Method__Output[]): MethodHandle[] {
    return messages.map((message) => this.method(message));
  }

  engine(message: Engine__Output | null): EngineHandle {
    const { id, name, method, status } = present(message);
    return this.#intern(`engine ${id}`, { id, name, method: method && this.method(method), ...(status && { status }) });
  }

  engines(messages: Engine__Output[]): EngineHandle[] {
    return messages.map((message) => this.engine(message));
  }
}
