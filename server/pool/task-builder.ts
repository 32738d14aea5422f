// Where one task ends and the next begins.

/** The kernel's vectors for operations of one side and size. Operations that have the same object can share one. */
export interface VectorKind {
  readonly width: number;
  /** How many times faster than OpenSSL a full one is. */
  readonly speedUp: number;
}

/** What decides which task a piece of work goes into. */
export interface Schedulable {
  /** In 2048-bit signatures on OpenSSL. */
  readonly cost: number;
  /** An operation can share a task with others; a job cannot. */
  readonly mergeable: boolean;
  /** It runs no plugin and waits for no device, so its cost says how long it takes. */
  readonly predictable: boolean;
  /** Null unless the kernel will run it. */
  readonly vector: VectorKind | null;
}

/** A task is full when it reaches either amount. */
export interface TaskLimits {
  cost: number;
  /** As the cost, less what the kernel saves. */
  time: number;
  onlyPredictable: boolean;
}

const MAX_ITEMS = 256;

/** Gathers one task. */
export class TaskBuilder<W extends Schedulable> {
  readonly items: W[] = [];
  readonly #limits: TaskLimits;
  readonly #inVectors = new Map<VectorKind, number>();
  #cost = 0;
  #time = 0;

  constructor(limits: TaskLimits) {
    this.#limits = limits;
  }

  /** Whether this work belongs in the task. */
  takes({ mergeable, predictable, vector }: W): boolean {
    if (this.#limits.onlyPredictable && !predictable) return false;
    if (!this.items[0]) return true;
    if (!mergeable || !this.items[0].mergeable || this.items.length === MAX_ITEMS) return false;
    if (this.#cost < this.#limits.cost && this.#time < this.#limits.time) return true;
    // A vector's empty lanes cost nothing to fill.
    return vector !== null && (this.#inVectors.get(vector) ?? 0) % vector.width !== 0;
  }

  /** For work that `takes` has accepted. */
  add(work: W): void {
    const { cost, vector } = work;
    this.items.push(work);
    this.#cost += cost;
    this.#time += cost / (vector?.speedUp ?? 1);
    if (vector) this.#inVectors.set(vector, (this.#inVectors.get(vector) ?? 0) + 1);
  }
}
