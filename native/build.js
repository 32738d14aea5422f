// Compiles the multibuffer kernel at install time, if it can. It never fails the install: without the kernel, keys on
// that engine run on OpenSSL. It is plain JavaScript because an installed package has no build tools.
import { execFile } from 'node:child_process';
import { mkdirSync, renameSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const cwd = fileURLToPath(new URL('.', import.meta.url));
const FLAGS = [
  '-std=c++17',
  '-O2',
  '-g1',
  '-fPIC',
  '-fno-exceptions',
  '-fno-rtti',
  '-fvisibility=hidden',
  // The vectors are written by hand. The compiler's own could bring gathers and masked loads.
  '-fno-tree-vectorize',
  '-fno-tree-slp-vectorize',
  '-Wall',
  '-Wextra',
  '-Wno-psabi',
];

/** Every back end is built on every machine, so that an image runs on any processor. */
const BACK_ENDS = {
  'avx512-ifma': ['-DBACK_END_IFMA', '-mavx512f', '-mavx512ifma'],
  avx512f: ['-DBACK_END_AVX512', '-mavx512f'],
  avx2: ['-DBACK_END_AVX2', '-mavx2', '-mfma'],
  model: ['-DBACK_END_MODEL'],
};

async function compile(...args) {
  const { stderr } = await promisify(execFile)(process.env.CXX || 'c++', [...FLAGS, ...args], { cwd });
  process.stderr.write(stderr);
}

try {
  if (process.arch !== 'x64' || process.platform === 'win32') throw new Error('it is for x86-64 Linux and macOS');
  const headers = createRequire(import.meta.url)('node-api-headers').include_dir;
  mkdirSync(`${cwd}build`, { recursive: true });
  const objects = await Promise.all(
    Object.entries(BACK_ENDS).map(async ([name, flags]) => {
      await compile(...flags, '-c', 'kernel/back-end.cc', '-o', `build/${name}.o`);
      return `build/${name}.o`;
    }),
  );
  const link = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
  await compile('-shared', ...link, `-I${headers}`, 'kernel/addon.cc', ...objects, '-o', 'build/kernel.new');
  // Renamed into place, since a running server may have the old one mapped.
  renameSync(`${cwd}build/kernel.new`, `${cwd}build/kernel.node`);
} catch (error) {
  process.stderr.write(error.stderr ?? '');
  const cause = error.stderr ? 'the compiler failed' : error.message.split('\n')[0];
  console.log(`rsad: the optional multibuffer kernel was not built (${cause})`);
}
