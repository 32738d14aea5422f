// Small helpers that the packaging scripts share.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The parts of a package.json that are read here. */
export interface Manifest {
  version: string;
  type?: string;
  exports?: unknown;
  engines: Record<string, string>;
  dependencies: Record<string, string>;
}

/** The package.json in a folder. */
export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** Writes a file, and makes its folder if need be. */
export function writeFile(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** The package that an import such as `@scope/name/file.js` is from. */
export function packageOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}
