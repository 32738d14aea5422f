// Compiles the multibuffer kernel at install time, if it can. It never fails the install: without the kernel, keys on
// that engine run on OpenSSL. It is plain JavaScript because an installed package has no build tools.
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const cwd = fileURLToPath(new URL('.', import.meta.url));
const FLAGS = [
  '-std=c++17',
  '-O3',
  '-g',
  '-fPIC',
  '-fno-exceptions',
  '-fno-rtti',
  '-fvisibility=hidden',
  '-Wall',
  '-Wextra',
];
const compile = (...args) => execFileSync(process.env.CXX || 'c++', [...FLAGS, ...args], { cwd, stdio: 'inherit' });

try {
  if (process.arch !== 'x64' || process.platform === 'win32') throw new Error('it is for x86-64 Linux and macOS');
  const headers = createRequire(import.meta.url)('node-api-headers').include_dir;
  mkdirSync(`${cwd}build`, { recursive: true });
  compile('-mavx2', '-c', 'kernel.cc', '-o', 'build/kernel.o');
  const link = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
  compile('-shared', ...link, `-I${headers}`, 'addon.cc', 'build/kernel.o', '-o', 'build/kernel.new');
  // Renamed into place, since a running server may have the old one mapped.
  renameSync(`${cwd}build/kernel.new`, `${cwd}build/kernel.node`);
} catch (error) {
  console.log(`rsad: the optional multibuffer kernel was not built (${error.message.split('\n')[0]})`);
}
