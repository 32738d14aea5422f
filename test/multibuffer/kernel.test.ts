// The C++ kernel, through harness.cc.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { tempDir, tempFile } from '../support/files.js';
import { describeWith, type Need, onPath, ROOT } from '../support/requires.js';
import { run } from '../support/server.js';
import { secretUsesIn } from './disassembly.js';
import { BACK_ENDS, BUILT, RUN_HERE } from './support.js';

const SOURCE = join(ROOT, 'native/kernel');
const objectOf = (backEnd: string) => join(ROOT, `native/build/${backEnd}.o`);
const REPORTED = 99;
/** Operations of each size. TEST_KERNEL_OPERATIONS=1000000 makes that many in all, on each back end but the model. */
const ALL = Number(process.env.TEST_KERNEL_OPERATIONS ?? 0);
const countsOf = (backEnd: string) =>
  ALL && backEnd !== 'model'
    ? { 2048: ALL * 0.9, 3072: ALL * 0.07, 4096: ALL * 0.03 }
    : { 2048: 200, 3072: 40, 4096: 40 };

function header(name: string, debianPackage: string): Need {
  const { status } = spawnSync('c++', ['-E', '-x', 'c++', '-'], {
    input: `#include <${name}>`,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  return { met: status === 0, hint: `install it with "apt-get install ${debianPackage}"` };
}

async function compile(...args: string[]) {
  const output = join(tempDir(), args.includes('-c') ? 'out.o' : 'harness');
  const { status, stderr } = await run('c++', ['-std=c++17', '-Wno-psabi', ...args, '-o', output]);
  if (status !== 0) throw new Error(`It did not compile: ${stderr}`);
  return output;
}

const underValgrind = (harness: string, args: string[]) =>
  run('valgrind', ['--quiet', `--error-exitcode=${REPORTED}`, harness, ...args]);

/** A processor cannot be installed, so a back end that this one lacks is skipped, with a line, even in CI. */
function onBackEnd(backEnd: string) {
  if (RUN_HERE.includes(backEnd)) return it;
  process.stderr.write(`Skipped: a test of the ${backEnd} back end, which this processor does not run\n`);
  return it.skip;
}

function kernelSuite() {
  let harnessObject;
  let shipped;
  /** The shipped back ends, but for one that is compiled from `source` with these flags. */
  const harnessWith = (backEnd: string, source: string, flags: string[]) => {
    const others = BACK_ENDS.filter((other) => other !== backEnd).map(objectOf);
    const own = backEnd === 'avx2' ? ['-DBACK_END_AVX2', '-mavx2', '-mfma'] : ['-DBACK_END_MODEL'];
    return compile(...flags, ...own, harnessObject, join(source, 'back-end.cc'), ...others, '-lcrypto');
  };
  beforeAll(async () => {
    harnessObject = await compile('-O1', '-c', join(ROOT, 'test/multibuffer/harness.cc'));
    shipped = await compile(harnessObject, ...BACK_ENDS.map(objectOf), '-lcrypto');
  });

  for (const backEnd of BACK_ENDS) {
    onBackEnd(backEnd)(
      `agrees with libcrypto on ${backEnd}, and erases a faulty result`,
      { timeout: 3_600_000 },
      async () => {
        for (const [bits, count] of Object.entries(countsOf(backEnd))) {
          const result = await run(shipped, [backEnd, String(Math.round(count)), '1', bits]);
          expect(result).toMatchObject({ status: 0, stdout: `${Math.round(count)} checked, 0 wrong\n` });
        }
      },
    );
  }

  it('has no memory error and no undefined behaviour', async () => {
    const harness = await harnessWith('model', SOURCE, [
      '-O1',
      '-fsanitize=address,undefined',
      '-fno-sanitize-recover=all',
    ]);
    const result = await run(harness, ['model', '6', '2', '2048']);
    expect(result).toMatchObject({ status: 0, stdout: '6 checked, 0 wrong\n', stderr: '' });
  });

  for (const backEnd of ['model', 'avx2']) {
    onBackEnd(backEnd)(`as shipped, has no branch or address that depends on a secret on ${backEnd}`, async () => {
      const result = await underValgrind(shipped, [backEnd, '6', '3', '2048', '4096']);
      expect(result).toMatchObject({ status: 0, stdout: '12 checked, 0 wrong\n', stderr: '' });
    });

    onBackEnd(backEnd)(`would be reported on ${backEnd} if it branched on a bit of the exponent`, async () => {
      const copy = tempDir();
      cpSync(SOURCE, copy, { recursive: true });
      const lines = readFileSync(join(copy, 'power.h'), 'utf8').split('\n');
      const at = lines.findIndex((line) => line.includes('void raise(')) + 1;
      expect(at).toBeGreaterThan(0);
      lines.splice(at, 0, 'if (exponents[0][0] & 2) asm volatile("nop");');
      writeFileSync(join(copy, 'power.h'), lines.join('\n'));

      const harness = await harnessWith(backEnd, copy, ['-O1', '-g']);
      const { status, stderr } = await run('valgrind', [
        ...['--quiet', `--error-exitcode=${REPORTED}`, '--exit-on-first-error=yes'],
        ...[harness, backEnd, '2', '3', '2048'],
      ]);
      expect(status).toBe(REPORTED);
      expect(stderr).toMatch(new RegExp(`Conditional jump or move depends on .*\\n.*\\(power\\.h:${at + 1}\\)`));
    });
  }

  it.each(['avx512-ifma', 'avx512f'])(
    'has no gather, masked access or jump on a vector in the code of %s',
    (backEnd) => {
      const { findings, wide } = secretUsesIn(objectOf(backEnd));
      expect(findings).toEqual([]);
      expect(wide).toBeGreaterThan(1000);
    },
  );

  it.each([
    ['gather', 'return _mm512_i64gather_epi64(a, table, 8);'],
    ['masked access', 'return _mm512_maskz_loadu_epi64(_mm512_test_epi64_mask(a, a), table);'],
    ['jump', 'if (_mm512_test_epi64_mask(a, a)) asm volatile("nop"); return a;'],
    ['jump', 'if (a[0] & 2) asm volatile("nop"); return a;'],
    ['address', 'return a + table[a[0] & 15];'],
  ])('would find a planted %s: %s', async (reason, body) => {
    const source = tempFile('planted.cc', `#include <immintrin.h>\n__m512i f(__m512i a, long long* table) { ${body} }`);
    const { findings } = secretUsesIn(await compile('-O2', '-mavx512f', '-c', source));
    expect(findings.map((finding) => finding.split(':')[0])).toEqual([reason]);
  });
}

const needs = [
  BUILT,
  onPath('c++', 'g++'),
  onPath('objdump', 'binutils'),
  header('openssl/bn.h', 'libssl-dev'),
  onPath('valgrind', 'valgrind'),
  header('valgrind/memcheck.h', 'valgrind'),
];
describeWith('the compiled kernel', needs, kernelSuite);
