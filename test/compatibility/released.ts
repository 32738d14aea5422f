// The released main, built from git history. It runs on today's dependencies.
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { tempDir } from '../support/files.js';
import { ROOT } from '../support/requires.js';
import { launch, whenReady } from '../support/server.js';

/** The commit that released store format 1 and backup format 1. */
const RELEASED = '11f77f5';

export const HISTORY = {
  met: spawnSync('git', ['cat-file', '-e', RELEASED], { cwd: ROOT }).status === 0,
  hint: `the commit ${RELEASED}; use a git clone, and run "git fetch --unshallow" if it is shallow`,
};

export async function buildReleased() {
  const root = tempDir();
  const archive = execFileSync('git', ['archive', RELEASED], { cwd: ROOT, maxBuffer: 2 ** 28 });
  execFileSync('tar', ['-x', '-C', root], { input: archive });
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'));
  // As that commit's scripts/build.ts does, without the type declarations.
  await build({
    absWorkingDir: root,
    entryPoints: ['core/index.ts', 'client/index.ts', 'server/index.ts', 'server/worker/main.ts', 'cli/main.ts'],
    outdir: 'dist',
    chunkNames: 'shared/[name]-[hash]',
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  const cli = join(root, 'dist/cli/main.js');
  return {
    cli,
    plugin: join(root, 'examples/expiring.js'),
    client: await import(join(root, 'dist/client/index.js')),
    async serve({ dataDir, args, env }) {
      const flags = ['--data-dir', dataDir, '--listen', '127.0.0.1:0', '--http', '127.0.0.1:0', '--workers', '1'];
      const child = launch(process.execPath, [cli, 'serve', ...flags, ...args], { env });
      const ready = await whenReady(child);
      return { ...ready, stop: () => child.kill() && ready.exited };
    },
  };
}
