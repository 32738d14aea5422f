import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type Need, ROOT } from '../support/requires.js';
import { serve } from '../support/server.js';

const ADDON = join(ROOT, 'native/build/kernel.node');
const built = existsSync(ADDON);

export const BUILT: Need = {
  met: built,
  hint: 'run "node native/build.js" on x86-64 with a C++ compiler installed ("apt-get install g++")',
};
export const BACK_ENDS = ['avx512-ifma', 'avx512f', 'avx2', 'model'];
/** The fastest first. The model runs anywhere. */
export const RUN_HERE = built ? BACK_ENDS.filter((name) => createRequire(import.meta.url)(ADDON)[name]) : [];
/** Puts every operation that has company on the kernel, whatever the processor. */
export const ON_THE_KERNEL = ['--multibuffer-force', '--multibuffer-back-end', RUN_HERE[0]];

/**
 * A server with one worker, so that operations which arrive together share a task. The client spreads the calls of one
 * turn over two RPCs, so it takes four calls to be sure that each has company.
 */
export async function batchingServer(args: string[], env?: object) {
  const server = await serve({ args: ['--workers', '1', ...args], env });
  return {
    server,
    api: await server.connect({ transport: 'batch' }),
    onKernel: (kind: string) => server.metric('rsad_multibuffer_operations_total', `kind="${kind}"`),
    batched: (method = 'multibuffer') => server.metric('rsad_batched_operations_total', `method="${method}"`),
  };
}
