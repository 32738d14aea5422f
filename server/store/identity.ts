// Whether a database still holds the store that this server opened, and under which data key.

import { RsaError } from '../../core/index.js';
import { type DataKeys, StoreSealer } from './data-keys.js';
import type { OpenedDataKey } from './master-key.js';
import { ROTATION } from './meta-rows.js';
import { type Database, WRAPPED_DATA_KEY } from './schema.js';

/** The answer of a replica whose database has been emptied, filled with another store, or given a data key that it cannot get. */
export const REPLACED: RsaError = new RsaError(
  'RSAD_R_UNAVAILABLE',
  'unavailable: the database no longer holds the store that this replica started with, or its data key was rotated under a master key that this replica lacks',
  { retryAfterMs: 20 },
);

/** Opens a wrapped data key with the master key that the settings name, read afresh. It throws if that cannot. */
export type Unwrap = (wrapped: string) => Promise<OpenedDataKey>;

/** Goes up at the start of a rotation, and at its end. */
function stageOf({ generation, previous }: DataKeys): number {
  return 2 * generation + (previous ? 0 : 1);
}

/** Follows the store's data key. A new one comes only through the master key, since the old one may have leaked. */
export class DataKeyTracker {
  readonly unwrap: Unwrap;
  readonly #onWentBack: () => void;
  /** The newest row that was seen, and the sealer that goes with it. */
  #known: { wrapped: string | undefined; sealer: StoreSealer };

  constructor(wrapped: string, keys: DataKeys, unwrap: Unwrap, onWentBack: () => void) {
    this.#known = { wrapped, sealer: new StoreSealer(keys) };
    this.unwrap = unwrap;
    this.#onWentBack = onWentBack;
  }

  get sealer(): StoreSealer {
    return this.#known.sealer;
  }

  /** The sealer for what `db` shows. Throws `REPLACED` if there is none. */
  async sealerFor(db: Database, { checkIdentity }: { checkIdentity: boolean }): Promise<StoreSealer> {
    const before = this.#known;
    const rows = await db.selectFrom('meta').selectAll().limit(100).execute();
    const wrapped = rows.find(({ name }) => name === WRAPPED_DATA_KEY)?.value;
    // One sealed value that opens is enough, so that damage to another is not taken for a new store.
    const fits = ({ current }: StoreSealer): boolean =>
      rows.some(({ name, value }) => current.open(Buffer.from(value, 'base64'), [name]));
    if (wrapped === before.wrapped && (!checkIdentity || fits(before.sealer))) return before.sealer;

    const opened = await this.unwrap(wrapped ?? '').catch(() => null);
    const { keys } = before.sealer;
    const isRotating = rows.some(({ name }) => name === ROTATION);
    // A new master key alone stops no replica.
    const underNewMasterKey = { ...keys, rotationDue: true, previous: isRotating ? keys.previous : null };
    const sealer = new StoreSealer(opened?.keys.lasting.equals(keys.lasting) ? opened.keys : underNewMasterKey);
    if (!fits(sealer)) throw REPLACED;
    const progress = stageOf(sealer.keys) - stageOf(this.sealer.keys);
    // Otherwise another query has overtaken this one.
    if (this.#known === before || progress > 0) {
      this.#known = { wrapped, sealer };
      if (progress < 0) this.#onWentBack();
    }
    return sealer;
  }
}
