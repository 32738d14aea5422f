import {
  chmodSync,
  chownSync,
  closeSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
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

/** The file that a symbolic link leads to, or else the path itself. It fails for a link that leads nowhere. */
export function followLink(path: string): string {
  return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? realpathSync(path) : path;
}

/** Gives a file the owner and mode of the one that it replaces, so that a command run as root locks no server out. */
function copyAccess(from: string, to: string): void {
  const [old, made] = [statSync(from, { throwIfNoEntry: false }), statSync(to)];
  if (!old) return;
  if (process.getuid?.() === 0) chownSync(to, old.uid, old.gid);
  // Never for everyone, and for a group only if it is the same one.
  const sameGroup = process.getuid?.() === 0 || old.gid === made.gid;
  chmodSync(to, old.mode & (sameGroup ? 0o660 : 0o600));
}

/** Writes a file that only its owner can read, or with the access of the file `like`. After a crash it is whole, or as it was. */
export function writePrivateFile(path: string, content: string, like?: string): void {
  const temporary = `${path}.tmp`;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  rmSync(temporary, { force: true });
  writeFileSync(temporary, content, { mode: 0o600, flag: 'wx', flush: true });
  if (like) copyAccess(like, temporary);
  renameDurably(temporary, path);
}
