import { invalid } from '../../core/internal.js';
import type { Sealer } from './sealer.js';

const DEFAULT_SIZE = 100;
const MAX_SIZE = 1000;

/** One page of a list. Its token is sealed, since it may hold a name that the caller is not allowed to see. */
export class Page<Position extends string | number> {
  readonly size: number;
  /** Where the previous page ended. */
  readonly after: Position | undefined;
  readonly #sealer: Sealer;
  readonly #list: string;

  constructor(sealer: Sealer, list: string, { pageSize, pageToken }: { pageSize: number; pageToken: string }) {
    this.#sealer = sealer;
    this.#list = list;
    this.size = Math.min(pageSize || DEFAULT_SIZE, MAX_SIZE);
    if (!pageToken) return;
    const plain = sealer.open(Buffer.from(pageToken, 'base64url'), ['page', list]);
    this.after = JSON.parse(plain?.toString() ?? invalid('page_token', 'one that this list returned'));
  }

  tokenFor(position: Position): string {
    return this.#sealer.seal(Buffer.from(JSON.stringify(position)), ['page', this.#list]).toString('base64url');
  }

  /** Give it one item more than the page holds, if there is one: that shows whether another page follows. */
  cut<T>(items: T[], positionOf: (item: T) => Position): [items: T[], nextPageToken: string] {
    const page = items.slice(0, this.size);
    return [page, items.length > this.size ? this.tokenFor(positionOf(page.at(-1) as T)) : ''];
  }
}
