import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type Need, ROOT } from '../support/requires.js';
import { serve } from '../support/server.js';

const ADDON = join(ROOT, 'native/build/kernel.node');
const built = existsSync(ADDON);

export const KERNEL: Need[] = [
  { met: built, hint: 'run "node native/build.js" on x86-64 with a C++ compiler installed ("apt-get install g++")' },
  { met: !built || Boolean(createRequire(import.meta.url)(ADDON).operate), hint: 'use a processor with AVX2' },
];

/**
 * A server with one worker, so that operations which arrive together share a task. The client spreads the calls of one
 * turn over two RPCs, so it takes four calls to be sure that each has company.
 */
export async function batchingServer(args: string[], env?: object) {
  const server = await serve({ args: ['--workers', '1', ...args], env });
  return {
    server,
    api: await server.connect({ transport: 'batch' }),
    batched: (method = 'multibuffer') => server.metric('rsad_batched_operations_total', `method="${method}"`),
  };
}
