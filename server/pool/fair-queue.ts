export interface Queued {
  /** Whose share it uses. */
  readonly owner: string;
  readonly cost: number;
}

interface Share<T> {
  items: (T | undefined)[];
  head: number;
  cost: number;
  /** How much it was served beyond its turn. */
  debt: number;
}

/** A queue bounded by cost, whose owners take turns (deficit round robin) and cannot crowd each other out. */
export class FairQueue<T extends Queued> {
  readonly #capacity: number;
  /** In the order of their turns. */
  readonly #shares = new Map<string, Share<T>>();
  cost = 0;
  length = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get owners(): number {
    return this.#shares.size;
  }

  /** Returns what has no room: this item, or the newest items of an owner who holds more than this one would. */
  push(item: T): T[] | null {
    let refused: T[] | null = null;
    const held = (this.#shares.get(item.owner)?.cost ?? 0) + item.cost;
    while (this.length > 0 && this.cost + item.cost > this.#capacity) {
      let largest: [string, Share<T>] | undefined;
      for (const entry of this.#shares) if (entry[1].cost > (largest?.[1].cost ?? held)) largest = entry;
      refused ??= [];
      if (!largest) return [...refused, item];
      refused.push(this.#account(largest[1], largest[1].items.pop() as T));
    }
    let share = this.#shares.get(item.owner);
    if (!share) {
      share = { items: [], head: 0, cost: 0, debt: 0 };
      this.#shares.set(item.owner, share);
    }
    share.items.push(item);
    share.cost += item.cost;
    this.cost += item.cost;
    this.length++;
    return refused;
  }

  #account(share: Share<T>, item: T): T {
    share.cost -= item.cost;
    // Reset when empty, so that rounding errors do not build up.
    this.cost = --this.length === 0 ? 0 : this.cost - item.cost;
    if (share.head === share.items.length) this.#shares.delete(item.owner);
    return item;
  }

  /** The item that `shift` would give. With `mayGo`, only the owners that it accepts have turns. */
  peek(mayGo?: (owner: string) => boolean): T | undefined {
    // A Map's iterator also visits the entries that are added again behind it.
    for (const [owner, share] of this.#shares) {
      if (mayGo && !mayGo(owner)) continue;
      if (this.#shares.size === 1) share.debt = 0;
      if (share.debt <= 0) return share.items[share.head];
      share.debt--;
      this.#shares.delete(owner);
      this.#shares.set(owner, share);
    }
    return undefined;
  }

  shift(mayGo?: (owner: string) => boolean): T | undefined {
    const item = this.peek(mayGo);
    const share = item && this.#shares.get(item.owner);
    if (!item || !share) return undefined;
    share.items[share.head++] = undefined;
    share.debt += item.cost;
    if (share.head > 1024 && share.head * 2 > share.items.length) {
      share.items = share.items.slice(share.head);
      share.head = 0;
    }
    return this.#account(share, item);
  }

  /** Takes out every item that matches. */
  remove(matches: (item: T) => boolean): T[] {
    const removed: T[] = [];
    for (const share of this.#shares.values()) {
      // Asked once for each item, since the answer may depend on the time.
      const [taken, kept]: [T[], T[]] = [[], []];
      for (const item of share.items.slice(share.head) as T[]) (matches(item) ? taken : kept).push(item);
      if (taken.length === 0) continue;
      share.items = kept;
      share.head = 0;
      for (const item of taken) removed.push(this.#account(share, item));
    }
    return removed;
  }
}
