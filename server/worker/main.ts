// A Piscina worker's entry point.
import { BroadcastChannel, parentPort, workerData } from 'node:worker_threads';
import * as core from '../../core/index.js';
import { fail } from '../../core/internal.js';
import { addMultibufferEngine } from '../engines/multibuffer/engine.js';
import {
  type Catalog,
  CONTROL,
  type JobResult,
  type OperationsResult,
  type PlainError,
  type Task,
  type WorkerMessage,
} from '../pool/protocol.js';
import { describeCatalog } from './catalog.js';
import { toPlain } from './errors.js';
import { JOBS } from './jobs.js';
import { WorkerKeys } from './key-cache.js';
import { runOperations } from './operations.js';
import { loadPlugins } from './plugins.js';
import type { WorkerSetup } from './setup.js';

const { plugins, exIndexes, pkcs11, multibuffer: multibufferState, channel } = workerData as WorkerSetup;

function tell(message: WorkerMessage): void {
  parentPort?.postMessage(message);
}

/** Each message wakes the main thread, and the kernel tests a candidate in less time than that takes. */
const PROGRESS_EVERY_MS = 20;

let catalog: Catalog | undefined;
/** Kept, not thrown: Piscina would answer a worker that fails to load with another, and no word of why. */
let loadError: PlainError | undefined;
let storeId = '';
const multibuffer = addMultibufferEngine(multibufferState, (cause) => tell({ kernelFailure: cause }));
const keys = new WorkerKeys(multibuffer.forget);
try {
  if (pkcs11) (await import('../engines/pkcs11/engine.js')).addPkcs11Engine(core, pkcs11, () => storeId);
  const newIndexes = await loadPlugins(plugins, exIndexes);
  catalog = { ...describeCatalog(), newIndexes };
} catch (error) {
  loadError = toPlain(error);
}

const evictions = new BroadcastChannel(channel);
evictions.onmessage = (event) => keys.drop((event as MessageEvent).data);

export default function run(task: Task): OperationsResult | JobResult {
  const { control } = task;
  if ('operations' in task) return runOperations(task.operations, control, keys, multibuffer);
  Atomics.add(control, CONTROL.heartbeat, 1);
  if (loadError) return { error: loadError };
  if (task.job === 'describe') return { value: catalog };
  storeId = task.storeId;
  const reports: [number, number][] = [];
  let [told, toldAt] = [0, performance.now()];
  const beat = (): void => {
    Atomics.add(control, CONTROL.heartbeat, 1);
    if (Atomics.load(control, CONTROL.cancelled)) fail('RSAD_R_CANCELLED', 'the caller left');
  };
  const progress = (stage: number, n: number): void => {
    beat();
    reports.push([stage | 0, n | 0]);
    if (performance.now() - toldAt < PROGRESS_EVERY_MS) return;
    tell({ progress: { id: task.id, reports: reports.slice(told) } });
    [told, toldAt] = [reports.length, performance.now()];
  };
  try {
    return { value: JOBS[task.job](task.input as never, { progress, beat, multibuffer }), reports };
  } catch (error) {
    return { error: toPlain(error), reports };
  }
}
