import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tempDir } from '../support/files.js';
import { ROOT } from '../support/requires.js';

/** A copy of the built package in which one dependency has only these of its files, which the test may change. */
export function installedWith(dependency: string, files: string[]) {
  const root = tempDir();
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(root, name), { recursive: true });
  const folder = join('node_modules', dependency);
  mkdirSync(join(root, folder), { recursive: true });
  for (const name of files) cpSync(join(ROOT, folder, name), join(root, folder, name), { recursive: true });
  for (let copied = folder; copied !== 'node_modules'; copied = dirname(copied)) {
    const others = readdirSync(join(ROOT, dirname(copied))).map((name) => join(dirname(copied), name));
    for (const other of others.filter((path) => path !== copied)) symlinkSync(join(ROOT, other), join(root, other));
  }
  return { cli: join(root, 'dist/cli/main.js'), folder: join(root, folder) };
}
