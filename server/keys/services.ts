import type { Settings } from '../config/settings.js';
import type { Pool } from '../pool/pool.js';
import type { Store } from '../store/store.js';
import type { Locks } from '../util/locks.js';
import type { KeyCache } from './cache.js';
import type { MethodCatalog } from './method-catalog.js';

/** The parts of the server that managing keys can need. Each module picks those that it uses. */
export interface KeyServices {
  readonly settings: Settings;
  readonly store: Store;
  readonly locks: Locks;
  readonly pool: Pool;
  readonly keys: KeyCache;
  readonly methods: MethodCatalog;
}
