import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const SHARED = join(ROOT, '..', 'shared');

/** Something from outside the project that a suite needs, and how to get it. */
export interface Need {
  met: boolean;
  hint: string;
}

export function program(command: string, args: string[], debianPackages: string): Need {
  const met = spawnSync(command, args, { stdio: 'ignore' }).status === 0;
  return { met, hint: `install it with "apt-get install ${debianPackages}"` };
}

export function onPath(command: string, debianPackages: string): Need {
  return program('sh', ['-c', `command -v ${command}`], debianPackages);
}

export function shared(path: string): Need {
  return {
    met: existsSync(join(SHARED, path)),
    hint: `put the test data in ../shared/${path} (see docs/development.md)`,
  };
}

export const OPENSSL = program('openssl', ['version'], 'openssl');

/** A suite that is skipped, with a line that says why, if a need is not met. Under CI=true that is a failure. */
export function describeWith(name: string, needs: Need[], suite: () => void) {
  const missing = needs.filter(({ met }) => !met);
  if (missing.length === 0) {
    describe(name, suite);
    return;
  }
  const line = `"${name}" needs something that is missing: ${missing.map(({ hint }) => hint).join('; ')}`;
  if (process.env.CI === 'true') {
    it(name, () => {
      throw new Error(line);
    });
  } else {
    process.stderr.write(`Skipped: ${line}\n`);
    it.skip(name, () => {});
  }
}
