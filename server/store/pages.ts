import { invalid } from '../../core/internal.js';
import type { StoreSealer } from './data-keys.js';
import { Sealer } from './sealer.js';

const DEFAULT_SIZE = 100;
const MAX_SIZE = 1000;

/** One page of a list. Its token is sealed, since it may hold a name that the caller is not allowed to see. */
export class Page<Position extends string | number> {
  readonly size: number;
  /** Where the previous page ended. */
  readonly after: Position | undefined;
  readonly #sealer: Sealer;
  readonly #list: string;

  constructor(sealer: StoreSealer, list: string, { pageSize, pageToken }: { pageSize: number; pageToken: string }) {
    // Not under the data key, so that a listing goes on across a rotation.
    this.#sealer = new Sealer(sealer.keys.lasting, 'page');
    this.#list = list;
    this.size = Math.min(pageSize || DEFAULT_SIZE, MAX_SIZE);
    if (!pageToken) return;
    const sealed = Buffer.from(pageToken, 'base64url');
    // A replica of format 1 seals its tokens under the data key.
    const plain = this.#sealer.open(sealed, ['page', list]) ?? sealer.open(sealed, ['page', list]);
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
