import type { Logger } from 'pino';
import type { Authenticator } from '../access/authenticator.js';
import type { Settings } from '../config/settings.js';
import type { MultibufferState } from '../engines/multibuffer/state.js';
import type { KeyCache } from '../keys/cache.js';
import type { MethodCatalog } from '../keys/method-catalog.js';
import type { Pool } from '../pool/pool.js';
import type { ExIndexTable } from '../store/ex-index-rows.js';
import type { Follower } from '../store/follower.js';
import type { Store } from '../store/store.js';
import type { AuditStream } from '../telemetry/audit-stream.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { Locks } from '../util/locks.js';

/** The long-lived parts of one running server. */
export interface Services {
  readonly settings: Settings;
  readonly log: Logger;
  readonly metrics: Metrics;
  readonly audit: AuditStream;
  readonly store: Store;
  /** Null unless the store is shared. */
  readonly follower: Follower | null;
  readonly pool: Pool;
  readonly authenticator: Authenticator;
  readonly keys: KeyCache;
  readonly methods: MethodCatalog;
  readonly multibuffer: MultibufferState;
  readonly exIndexTable: ExIndexTable;
  readonly locks: Locks;
}
