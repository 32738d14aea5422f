import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parentPort } from 'node:worker_threads';
import * as core from '../../core/index.js';
import { RsaError } from '../../core/index.js';
import { MAX_EX_INDEX, messageOf, setIndexAllocator } from '../../core/internal.js';
import type { PluginSpec } from '../config/kinds.js';
import type { WorkerMessage } from '../pool/protocol.js';
import type { ExIndexes } from '../store/ex-index-rows.js';

/** For indexes that a plugin reserves after it has loaded: they are this worker's alone, far above the stored ones. */
const FIRST_LOCAL_INDEX = MAX_EX_INDEX - 10_000;

async function locate({ name, base }: PluginSpec): Promise<string> {
  if (existsSync(resolve(base, name))) return pathToFileURL(resolve(base, name)).href;
  if (/^[./]|\.[cm]?[jt]s$/.test(name) && !name.startsWith('rsad/')) throw new Error('there is no such file');
  const { resolve: resolveFrom } = await import('import-meta-resolve');
  try {
    return resolveFrom(name, pathToFileURL(join(base, 'index.js')).href);
  } catch {
    // Perhaps it was installed beside rsad.
    return name;
  }
}

/**
 * Loads every plugin, and returns the ex_data indexes that are new. Each worker starts from the same table and
 * loads in the same order, so all arrive at the same indexes.
 */
export async function loadPlugins(plugins: PluginSpec[], stored: ExIndexes): Promise<[string, number][]> {
  const indexes = new Map(stored.named);
  const added: [string, number][] = [];
  const unnamed = new Map<string, number>();
  for (const plugin of plugins) {
    parentPort?.postMessage({ loading: plugin.name } satisfies WorkerMessage);
    setIndexAllocator((given) => {
      // An index with no name is known by its plugin's file name and its place among that plugin's indexes.
      const file = basename(plugin.name);
      if (given === null) unnamed.set(file, (unnamed.get(file) ?? 0) + 1);
      const name = given ?? `plugin ${file} ${unnamed.get(file)}`;
      if (!indexes.has(name)) {
        const index = stored.next + added.length;
        indexes.set(name, index);
        added.push([name, index]);
      }
      return indexes.get(name) as number;
    });
    try {
      const module = await import(await locate(plugin));
      if (typeof module.default !== 'function') throw new Error('its default export is not a function');
      await module.default(core);
    } catch (error) {
      const cause = (messageOf(error).split('\n')[0] as string).replace(/\.$/, '');
      throw new RsaError('RSAD_R_METHOD_FAILED', `The plugin ${plugin.name} failed to load: ${cause}.`);
    }
  }
  let local = FIRST_LOCAL_INDEX;
  setIndexAllocator((name) => (name === null ? undefined : indexes.get(name)) ?? local++);
  return added;
}
