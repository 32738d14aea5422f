import { closeSync, fsyncSync, mkdirSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

const MAX_SMALL_FILE = 1024 * 1024;

/** For keys, certificates and config. It stops reading at the limit, so a device or a huge file is refused quickly. */
export function readSmallFile(path: string): Buffer {
  const buffer = Buffer.alloc(MAX_SMALL_FILE + 1);
  const fd = openSync(path, 'r');
  try {
    let length = 0;
    for (let read = 1; read > 0 && length < buffer.length; length += read)
      read = readSync(fd, buffer, length, buffer.length - length, null);
    if (length > MAX_SMALL_FILE) throw new Error('it is larger than 1 MiB');
    return Buffer.from(buffer.subarray(0, length));
  } finally {
    closeSync(fd);
  }
}

/** Renames a file so that the new name survives a power cut. */
export function renameDurably(from: string, to: string): void {
  renameSync(from, to);
  if (process.platform === 'win32') return;
  const directory = openSync(dirname(to), 'r');
  try {
    fsyncSync(directory);
  } finally {
    closeSync(directory);
  }
}

/** Writes a file that only its owner can read. After a crash it is whole, or as it was. */
export function writePrivateFile(path: string, content: string): void {
  const temporary = `${path}.tmp`;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  rmSync(temporary, { force: true });
  writeFileSync(temporary, content, { mode: 0o600, flag: 'wx', flush: true });
  renameDurably(temporary, path);
}
