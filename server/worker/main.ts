// A Piscina worker's entry point.
import { BroadcastChannel, parentPort, workerData } from 'node:worker_threads';
import { fail } from '../../core/error-queue.js';
import * as core from '../../core/index.js';
import { addMultibufferEngine } from '../multibuffer/engine.js';
import {
  type Catalog,
  CONTROL,
  type JobResult,
  type OperationsResult,
  type PlainError,
  type Task,
  type WorkerMessage,
  type WorkerSetup,
} from '../pool/protocol.js';
import { describeCatalog } from './catalog.js';
import { toPlain } from './errors.js';
import { JOBS } from './jobs.js';
import { dropKey } from './keys.js';
import { runOperations } from './operations.js';
import { loadPlugins } from './plugins.js';

const { plugins, exIndexes, pkcs11, multibuffer, channel } = workerData as WorkerSetup;

let catalog: Catalog | undefined;
/** Kept, not thrown: Piscina would answer a worker that fails to load with another, and no word of why. */
let loadError: PlainError | undefined;
let storeId = '';
const measure = addMultibufferEngine(core, multibuffer);
try {
  if (pkcs11) (await import('../pkcs11/engine.js')).addPkcs11Engine(core, pkcs11, () => storeId);
  const newIndexes = await loadPlugins(plugins, exIndexes);
  catalog = { ...describeCatalog(), newIndexes };
} catch (error) {
  loadError = toPlain(error);
}

const evictions = new BroadcastChannel(channel);
evictions.onmessage = (event) => dropKey((event as MessageEvent).data);

export default function run(task: Task): OperationsResult | JobResult {
  const { control } = task;
  if ('operations' in task) return runOperations(task.operations, control);
  Atomics.add(control, CONTROL.heartbeat, 1);
  if (loadError) return { error: loadError };
  if (task.job === 'describe') return { value: catalog };
  storeId = task.storeId;
  const reports: [number, number][] = [];
  const progress = (stage: number, n: number): void => {
    Atomics.add(control, CONTROL.heartbeat, 1);
    if (Atomics.load(control, CONTROL.cancelled)) fail('RSAD_R_CANCELLED', 'the caller left');
    reports.push([stage | 0, n | 0]);
    parentPort?.postMessage({ progress: [task.id, stage | 0, n | 0] } satisfies WorkerMessage);
  };
  try {
    if (task.job === 'measure') return { value: measure() ?? null };
    return { value: JOBS[task.job](task.input as never, progress), reports };
  } catch (error) {
    return { error: toPlain(error), reports };
  }
}
