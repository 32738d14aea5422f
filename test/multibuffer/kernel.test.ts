// The C++ kernel, through harness.cc.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { tempDir } from '../support/files.js';
import { describeWith, type Need, onPath, ROOT } from '../support/requires.js';
import { run } from '../support/server.js';
import { KERNEL } from './support.js';

const NATIVE = join(ROOT, 'native');
const SHIPPED = join(NATIVE, 'build/kernel.o');
const HARNESS = join(ROOT, 'test/multibuffer/harness.cc');
const REPORTED = 99;

function header(name: string, debianPackage: string): Need {
  const { status } = spawnSync('c++', ['-E', '-x', 'c++', '-'], {
    input: `#include <${name}>`,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  return { met: status === 0, hint: `install it with "apt-get install ${debianPackage}"` };
}

async function compile(...args: string[]) {
  const output = join(tempDir(), args.includes('-c') ? 'harness.o' : 'harness');
  const { status, stderr } = await run('c++', ['-std=c++17', ...args, '-o', output]);
  if (status !== 0) throw new Error(`It did not compile: ${stderr}`);
  return output;
}

/** `count` operations for each size of prime. */
const sample = (count: number, seed: number, primeBits: number[]) => [count, seed, ...primeBits].map(String);

const underValgrind = (harness: string, args: string[]) =>
  run('valgrind', ['--quiet', `--error-exitcode=${REPORTED}`, harness, ...args]);

function kernelSuite() {
  let harnessObject;
  let shipped;
  beforeAll(async () => {
    harnessObject = await compile('-c', HARNESS);
    shipped = await compile(harnessObject, SHIPPED, '-lcrypto');
  });

  it('agrees with libcrypto, up to the longest primes that each width takes', async () => {
    const result = await run(shipped, sample(60, 1, [1032, 1536, 2064]));
    expect(result).toMatchObject({ status: 0, stdout: '180 checked, 0 wrong\n' });
  });

  it('has no memory error and no undefined behaviour', async () => {
    const flags = ['-Og', '-mavx2', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
    const harness = await compile(...flags, harnessObject, join(NATIVE, 'kernel.cc'), '-lcrypto');
    const result = await run(harness, sample(4, 2, [1032, 1536, 1544]));
    expect(result).toMatchObject({ status: 0, stdout: '12 checked, 0 wrong\n', stderr: '' });
  });

  it('as shipped, has no branch or address that depends on a secret', async () => {
    // Short primes for each of the three widths: longer ones only go round the same loop more often.
    const result = await underValgrind(shipped, sample(2, 3, [128, 1040, 1544]));
    expect(result).toMatchObject({ status: 0, stdout: '6 checked, 0 wrong\n', stderr: '' });
  });

  it('would be reported if it branched on a bit of the exponent', async () => {
    const copy = tempDir();
    for (const name of ['kernel.h', 'limbs.h', 'montgomery.h']) copyFileSync(join(NATIVE, name), join(copy, name));
    const lines = readFileSync(join(NATIVE, 'kernel.cc'), 'utf8').split('\n');
    const at = lines.findIndex((line) => line.includes('void raise(Lanes exponents) {')) + 1;
    expect(at).toBeGreaterThan(0);
    lines.splice(at, 0, 'if (exponents.at[0][0] & 2) asm volatile("nop");');
    writeFileSync(join(copy, 'kernel.cc'), lines.join('\n'));

    const harness = await compile('-Og', '-g', '-mavx2', harnessObject, join(copy, 'kernel.cc'), '-lcrypto');
    const { status, stdout, stderr } = await underValgrind(harness, sample(1, 3, [128]));
    expect({ status, stdout }).toEqual({ status: REPORTED, stdout: '1 checked, 0 wrong\n' });
    expect(stderr).toMatch(new RegExp(`Conditional jump or move depends on .*\\n.*\\(kernel\\.cc:${at + 1}\\)`));
  });
}

const needs = [
  ...KERNEL,
  onPath('c++', 'g++'),
  header('openssl/bn.h', 'libssl-dev'),
  onPath('valgrind', 'valgrind'),
  header('valgrind/memcheck.h', 'valgrind'),
];
describeWith('the compiled kernel', needs, kernelSuite);
