// The public API of `rsad/server`. Every name here is a promise to users.

import { type RunningServer, start } from './app/start.js';
import type { ServerOptions } from './config/settings.js';

export { StartError } from './util/start-error.js';
export type { RunningServer, ServerOptions };

/** Starts a server in this process. It reads no RSAD_* variable and handles no signal. It rejects with a StartError. */
export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  const { address, http, dataDir, close } = await start(options);
  return { address, http, dataDir, close };
}
