// Which path each key size takes. It is in shared memory, so that all workers agree and the main thread can report it.

export const SIZES = [2048, 3072, 4096] as const;
export type Size = (typeof SIZES)[number];

/** Only 'kernel' runs the kernel; the others say why OpenSSL runs. */
const PATHS = {
  undecided: 'not yet measured',
  kernel: 'the AVX2 kernel',
  'not-built': 'OpenSSL (the kernel was not built)',
  'no-avx2': 'OpenSSL (this processor has no AVX2)',
  slower: 'OpenSSL (it is faster here)',
  'failed-self-test': 'OpenSSL (the kernel failed its self-test)',
} as const;
export type Path = keyof typeof PATHS;
const NAMES = Object.keys(PATHS) as Path[];

export interface MultibufferSetup {
  /** Use the kernel even where OpenSSL is faster. */
  force: boolean;
  paths: Int32Array;
}

export function newMultibufferSetup(force: boolean): MultibufferSetup {
  return { force, paths: new Int32Array(new SharedArrayBuffer(4 * SIZES.length)) };
}

export function pathOf({ paths }: MultibufferSetup, bits: Size): Path {
  return NAMES[Atomics.load(paths, SIZES.indexOf(bits))] as Path;
}

/** The first worker's measurement stands, but any worker's failure overrides it. */
export function decidePath({ paths }: MultibufferSetup, bits: Size, path: Path): void {
  if (path === 'kernel' || path === 'slower')
    Atomics.compareExchange(paths, SIZES.indexOf(bits), 0, NAMES.indexOf(path));
  else Atomics.store(paths, SIZES.indexOf(bits), NAMES.indexOf(path));
}

export function describePaths(setup: MultibufferSetup): string {
  const used = [...new Set(SIZES.map((bits) => pathOf(setup, bits)))];
  return used
    .map((path) => `${SIZES.filter((bits) => pathOf(setup, bits) === path).join(', ')} bits: ${PATHS[path]}`)
    .join('; ');
}
