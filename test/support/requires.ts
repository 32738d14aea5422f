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
  /** Set for what `.ci/run` cannot install, so that a bare clone still passes. */
  optional?: boolean;
}

export function program(command: string, args: string[], debianPackages: string): Need {
  const met = spawnSync(command, args, { stdio: 'ignore' }).status === 0;
  return { met, hint: `install it with "apt-get install ${debianPackages}"` };
}

export function onPath(command: string, debianPackages: string): Need {
  return program('sh', ['-c', `command -v ${command}`], debianPackages);
}

/** The outside data that tests read, by its path in ../shared, and where it comes from. */
const OUTSIDE_DATA = {
  vectors:
    "RSA Laboratories' PKCS #1 vectors, which are published at " +
    'https://github.com/pyca/cryptography/tree/main/vectors/cryptography_vectors/asymmetric/RSA, ' +
    "and answers for implicit rejection, which are OpenSSL 3.5's and not published",
};

/** Data from beside the checkout. Its suite is skipped without it, even under CI=true. */
export function shared(path: keyof typeof OUTSIDE_DATA): Need {
  return {
    met: existsSync(join(SHARED, path)),
    hint: `../shared/${path}, with ${OUTSIDE_DATA[path]} (see docs/development.md)`,
    optional: true,
  };
}

export const OPENSSL = program('openssl', ['version'], 'openssl');

/** A suite that is skipped, with a line that says why, if a need is not met. Under CI=true a missing program fails. */
export function describeWith(name: string, needs: Need[], suite: () => void) {
  const missing = needs.filter(({ met }) => !met);
  if (missing.length === 0) {
    describe(name, suite);
    return;
  }
  const line = `"${name}" needs something that is missing: ${missing.map(({ hint }) => hint).join('; ')}`;
  if (process.env.CI === 'true' && missing.some(({ optional }) => !optional)) {
    it(name, () => {
      throw new Error(line);
    });
  } else {
    process.stderr.write(`Skipped: ${line}\n`);
    it.skip(name, () => {});
  }
}
