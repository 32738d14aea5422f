// Compiles the multibuffer kernel and the PKCS #11 module at install time, each if it can. It never fails the install:
// without the kernel, keys on that engine run on OpenSSL, and without the module the agent still serves ssh. It is plain
// JavaScript because an installed package has no build tools.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, renameSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const cwd = fileURLToPath(new URL('.', import.meta.url));
const KERNEL_FLAGS = [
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

const MODULE_FLAGS = [
  '-std=gnu11',
  '-O2',
  '-g1',
  '-fPIC',
  '-shared',
  '-pthread',
  '-fvisibility=hidden',
  '-fstack-protector-strong',
  '-Wall',
  '-Wextra',
  // Every PKCS #11 module exports the same names. This one's function list must not point at another's.
  '-Wl,-Bsymbolic',
  '-Wl,-z,relro,-z,now,-z,defs',
];

/** As in make, the variable may hold arguments too, such as "ccache cc". */
async function runCompiler(compiler, args) {
  const [command, ...leading] = compiler.trim().split(/\s+/);
  const { stderr } = await promisify(execFile)(command, [...leading, ...args], { cwd });
  process.stderr.write(stderr);
}

async function buildKernel() {
  if (process.arch !== 'x64' || process.platform === 'win32') throw new Error('it is for x86-64 Linux and macOS');
  const compile = (...args) => runCompiler(process.env.CXX || 'c++', [...KERNEL_FLAGS, ...args]);
  const headers = createRequire(import.meta.url)('node-api-headers').include_dir;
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
}

async function buildModule() {
  if (process.platform !== 'linux') throw new Error('it is for Linux');
  const sources = readdirSync(`${cwd}pkcs11`)
    .filter((name) => name.endsWith('.c'))
    .map((name) => `pkcs11/${name}`);
  await runCompiler(process.env.CC || 'cc', [...MODULE_FLAGS, ...sources, '-o', 'build/rsad-pkcs11.new']);
  renameSync(`${cwd}build/rsad-pkcs11.new`, `${cwd}build/rsad-pkcs11.so`);
}

const PARTS = {
  kernel: { title: 'multibuffer kernel', build: buildKernel },
  pkcs11: { title: 'PKCS #11 module', build: buildModule },
};

// `node build.js pkcs11` builds that part alone.
const chosen = process.argv.slice(2);
for (const [name, { title, build }] of Object.entries(PARTS)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  try {
    mkdirSync(`${cwd}build`, { recursive: true });
    await build();
  } catch (error) {
    process.stderr.write(error.stderr ?? '');
    const cause = error.stderr ? 'the compiler failed' : error.message.split('\n')[0];
    console.log(`rsad: the optional ${title} was not built (${cause})`);
  }
}
