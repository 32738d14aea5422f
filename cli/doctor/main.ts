// Runs every check of `rsad doctor`.
import { resolveSettings } from '../../server/app/resolve-settings.js';
import type { ServerOptions } from '../../server/config/settings.js';
import { checkFileModes } from './files.js';
import type { Finding } from './finding.js';

/** Looks at the installation that these options describe. */
export async function examine(options: ServerOptions): Promise<Finding[]> {
  return checkFileModes(await resolveSettings(options));
}
