// Drives the system's libcrypto and core through the same seeded calls, and compares results, callbacks and errors.
// DIFFERENTIAL_SEED=anything tries other sequences and keys.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { beforeAll, expect, it, vi } from 'vitest';
import { tempDir } from '../support/files.js';
import { describeWith, program } from '../support/requires.js';
import { DIFFERENCES, explain } from './differences.js';
import { type Keys, makeKeys } from './keys.js';
import { Random } from './random.js';
import { components, damagedKeys, encodings, generation } from './scenarios/numbers.js';
import { lastCalls, objects } from './scenarios/objects.js';
import { limits, rawOperations, signatures, slots } from './scenarios/operations.js';
import { Script } from './script.js';

const SEED = process.env.DIFFERENTIAL_SEED ?? 'rsad';
const SOURCES = ['driver.c', 'calls.c', 'callbacks.c'].map((name) => join(import.meta.dirname, 'libcrypto', name));

/** `calls` is the fewest that must be compared, so that a scenario cannot quietly stop testing. */
const SCENARIOS = [
  { name: 'keys, methods, engines, flags and ex_data', write: objects, sequences: 12, calls: 11000 },
  { name: 'calls that leave different states', write: lastCalls, sequences: 1, calls: 45 },
  { name: 'raw operations', write: rawOperations, sequences: 4, calls: 1900 },
  { name: 'limits on n and e', write: limits, sequences: 1, calls: 70 },
  { name: 'signatures', write: signatures, sequences: 2, calls: 680 },
  { name: 'replaced slots and blinding', write: slots, sequences: 4, calls: 3000 },
  { name: 'setters and getters', write: components, sequences: 3, calls: 500 },
  { name: 'damaged keys', write: damagedKeys, sequences: 4, calls: 500 },
  { name: 'key generation', write: generation, sequences: 3, calls: 250 },
  { name: 'encodings and copies', write: encodings, sequences: 1, calls: 400 },
];

// Later versions of libcrypto behave differently, in PKCS #1 v1.5 decryption for one.
const IS_3_0 = '#include <openssl/opensslv.h>\n#if OPENSSL_VERSION_MAJOR != 3 || OPENSSL_VERSION_MINOR\n#error\n#endif';
const NEEDS = [
  program('cc', ['--version'], 'gcc'),
  {
    met: program('sh', ['-c', 'echo "$0" | cc -E -', IS_3_0], 'libssl-dev').met,
    hint: 'install the headers of OpenSSL 3.0, with "apt-get install libssl-dev" on Debian 12 or Ubuntu 24.04',
  },
];

describeWith('core against libcrypto', NEEDS, () => {
  const seen = new Set<unknown>();
  let scenariosRun = 0;
  let driver: string;
  let keys: Keys;

  beforeAll(() => {
    driver = join(tempDir(), 'driver');
    execFileSync('cc', ['-Wall', '-o', driver, ...SOURCES, '-lcrypto']);
    keys = makeKeys(SEED);
  });

  it.for(SCENARIOS)('$name', async ({ name, write, sequences, calls }) => {
    const unexplained = [];
    let compared = 0;
    for (let sequence = 0; sequence < sequences; sequence++) {
      // libcrypto starts afresh for each sequence, so core's indexes and engines must too.
      vi.resetModules();
      const script = new Script(await import('../../core/index.js'));
      write(script, new Random(`${SEED}/${name}/${sequence}`), keys);
      script.replay(driver).forEach((libcrypto, at) => {
        compared++;
        const step = script.steps[at];
        if (isDeepStrictEqual(step.core, libcrypto)) return;
        const difference = explain(step, libcrypto);
        if (difference) seen.add(difference);
        else unexplained.push({ sequence, at, ...step, libcrypto });
      });
    }
    scenariosRun++;
    expect(unexplained.slice(0, 3)).toEqual([]);
    expect(compared).toBeGreaterThanOrEqual(calls);
  });

  it('meets every intended difference', ({ skip }) => {
    skip(scenariosRun < SCENARIOS.length || SEED !== 'rsad', 'it needs every scenario, on the usual seed');
    expect(DIFFERENCES.filter((difference) => !seen.has(difference)).map(({ why }) => why)).toEqual([]);
  });
});
