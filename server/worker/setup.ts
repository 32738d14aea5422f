import type { PluginSpec } from '../config/kinds.js';
import type { MultibufferState } from '../engines/multibuffer/state.js';
import type { TokenSetup } from '../engines/pkcs11/token.js';
import type { PoolSetup } from '../pool/protocol.js';
import type { ExIndexes } from '../store/ex-index-rows.js';

/** What a worker needs to load its engines and plugins. */
export interface EngineSetup {
  plugins: PluginSpec[];
  exIndexes: ExIndexes;
  pkcs11: TokenSetup | null;
  multibuffer: MultibufferState;
}

/** A worker's `workerData`. */
export type WorkerSetup = EngineSetup & PoolSetup;
