import { beforeAll } from 'vitest';
import { tempFile } from '../support/files.js';
import { PLUGIN } from '../support/keys.js';
import { serve } from '../support/server.js';
import { lifeCycleSuite } from './life-cycle.js';
import { policySuite } from './policy.js';

/** `environment` gives the variables that choose the store. */
export function storeSuite(environment: () => Promise<object>) {
  const target = { log: tempFile('calls', '') };
  beforeAll(async () => {
    const args = ['--plugin', PLUGIN, '--min-generate-bits', '512', '--scratch-lease', '6', '--scratch-quota', '5'];
    target.server = await serve({ args, env: { TEST_PLUGIN_LOG: target.log, ...(await environment()) } });
    target.client = await target.server.connect();
  });
  policySuite(() => target);
  lifeCycleSuite(() => target);
}
