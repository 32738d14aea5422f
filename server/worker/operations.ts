// A task of operations. Those that can share an exponentiation are prepared, exponentiated together and finished; any
// other is one ordinary call to `core`.

import type { RSA, RSA_METHOD } from '../../core/index.js';
import {
  type BatchResult,
  callBatchSlot,
  canPreparePrivate,
  canPreparePublic,
  errorQueue,
  exponentiate,
  keyState,
  type Prepared,
  takesBatches,
} from '../../core/internal.js';
import type { Accelerator } from '../engines/multibuffer/accelerator.js';
import type { Multibuffer } from '../engines/multibuffer/engine.js';
import type { KeySnapshot } from '../model/loaded-key.js';
import { packOutcomes, type UnpackedOperation, unpackOperations } from '../pool/packing.js';
import { CONTROL, type OperationsResult, type OperationsTask, type Outcome } from '../pool/protocol.js';
import { toPlain } from './errors.js';
import type { WorkerKeys } from './key-cache.js';
import { KINDS } from './kinds.js';

/** Who exponentiates several blocks at once: the kernel, or a method's batch slot. */
type Batcher = Accelerator | RSA_METHOD;

/** A key that is loaded, and the batcher of each side of it. */
interface OpenKey {
  rsa: RSA;
  private: Batcher | null;
  public: Batcher | null;
}

/** An operation between its first phase and its last. */
interface Waiting {
  position: number;
  operation: Prepared<Buffer | boolean>;
}

const VALID: Outcome = { valid: true };

function outcomeOf(result: Buffer | boolean): Outcome {
  if (typeof result !== 'boolean') return { output: result };
  return result ? VALID : { valid: false, errors: errorQueue.drain() };
}

/** The ids of keys that changed while the task was gathered. Loading one state of a key frees the other. */
function changedKeys(keys: readonly KeySnapshot[]): Set<string> {
  const stamps = new Map(keys.map(({ id, stamp }) => [id, stamp]));
  return new Set(keys.filter(({ id, stamp }) => stamps.get(id) !== stamp).map(({ id }) => id));
}

class TaskRun {
  readonly #control: Int32Array;
  readonly #keys: WorkerKeys;
  readonly #multibuffer: Multibuffer;
  readonly #operations: UnpackedOperation[];
  readonly #changedKeys: Set<string>;
  readonly #open = new Map<KeySnapshot, OpenKey>();
  readonly #batches = new Map<Batcher, Waiting[]>();
  readonly #outcomes: Outcome[];
  readonly #batched = new Map<string, number>();

  constructor(task: OperationsTask, control: Int32Array, keys: WorkerKeys, multibuffer: Multibuffer) {
    this.#control = control;
    this.#keys = keys;
    this.#multibuffer = multibuffer;
    this.#operations = unpackOperations(task);
    this.#changedKeys = changedKeys(task.keys);
    this.#outcomes = new Array(this.#operations.length);
  }

  run(): OperationsResult {
    const loadsBefore = this.#keys.loads;
    for (let position = 0; position < this.#operations.length; position++) this.#start(position);
    for (const [batcher, batch] of this.#batches) {
      const results = this.#exponentiateMany(batcher, batch);
      batch.forEach((waiting, i) => void this.#finish(waiting, results[i]));
    }
    return { ...packOutcomes(this.#outcomes), keysLoaded: this.#keys.loads - loadsBefore, batched: [...this.#batched] };
  }

  /** Tells the watchdog whose work is in hand, so that a hang or a death is charged to that operation alone. */
  #turnTo(position: number): void {
    Atomics.store(this.#control, CONTROL.current, position);
    Atomics.add(this.#control, CONTROL.heartbeat, 1);
    errorQueue.clear();
  }

  #openKey(snapshot: KeySnapshot): OpenKey {
    const known = this.#open.get(snapshot);
    if (known) return known;
    const key: OpenKey = { rsa: this.#keys.get(snapshot), private: null, public: null };
    errorQueue.clear();
    if (this.#operations.length === 1 || this.#changedKeys.has(snapshot.id)) return key;
    const { method } = keyState(key.rsa);
    const accelerator = this.#multibuffer.acceleratorFor(method);
    if (accelerator && canPreparePrivate(method)) key.private = accelerator;
    else if (takesBatches(method)) key.private = method;
    if (accelerator && canPreparePublic(method)) key.public = accelerator;
    this.#open.set(snapshot, key);
    return key;
  }

  /** Prepares an operation for its batch. One that has no batch runs to its end. */
  #start(position: number): void {
    const { key, args } = this.#operations[position] as UnpackedOperation;
    const kind = KINDS[args.kind];
    this.#turnTo(position);
    try {
      const open = this.#openKey(key);
      const batcher = open[kind.side];
      const operation = batcher && kind.prepare(args, open.rsa);
      if (batcher && operation) {
        if (!this.#batches.has(batcher)) this.#batches.set(batcher, []);
        this.#batches.get(batcher)?.push({ position, operation });
      } else {
        const result = kind.run(args, open.rsa);
        // A copy, since a slot may hand out the same buffer each time.
        this.#outcomes[position] = outcomeOf(typeof result === 'boolean' ? result : Buffer.from(result));
      }
    } catch (error) {
      this.#outcomes[position] = { error: toPlain(error) };
    }
  }

  #exponentiateMany(batcher: Batcher, batch: Waiting[]): (Buffer | BatchResult | null | undefined)[] {
    this.#turnTo((batch[0] as Waiting).position);
    const operations = batch.map(({ operation }) => operation);
    return 'exponentiate' in batcher ? batcher.exponentiate(operations) : callBatchSlot(batcher, operations);
  }

  /** An operation that its batch left out is exponentiated alone. */
  #finish({ position, operation }: Waiting, result: Buffer | BatchResult | null | undefined): void {
    this.#turnTo(position);
    if (result && operation.purpose !== 'public') {
      const { method } = (this.#operations[position] as UnpackedOperation).key;
      this.#batched.set(method, (this.#batched.get(method) ?? 0) + 1);
    }
    try {
      const block = typeof result === 'function' ? result() : (result ?? exponentiate(operation));
      this.#outcomes[position] = outcomeOf(operation.finish(block));
    } catch (error) {
      this.#outcomes[position] = { error: toPlain(error) };
    }
  }
}

/** Runs a task. A failure is the outcome of its own operation, and of no other. */
export function runOperations(
  task: OperationsTask,
  control: Int32Array,
  keys: WorkerKeys,
  multibuffer: Multibuffer,
): OperationsResult {
  return new TaskRun(task, control, keys, multibuffer).run();
}
