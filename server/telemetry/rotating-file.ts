import { constants, type Stats } from 'node:fs';
import { type FileHandle, open, rename, stat } from 'node:fs/promises';
import type { Sink } from './output.js';

/** Without O_NONBLOCK, a named pipe would hold a thread until it had a reader. */
const FLAGS = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;

/** How a file is kept. */
export interface FilePolicy {
  maxBytes: number;
  keep: number;
  /** Whether a write waits for the disk. */
  sync: boolean;
}

/** Appends to whatever file has the path now. A full one moves to FILE.1, that to FILE.2, and so on; the oldest is lost. */
export class RotatingFile implements Sink {
  readonly #path: string;
  readonly #policy: FilePolicy;
  #file: FileHandle | undefined;

  private constructor(path: string, policy: FilePolicy) {
    this.#path = path;
    this.#policy = policy;
  }

  /** Fails if the file cannot be written. A named pipe may get its reader later. */
  static async open(path: string, policy: FilePolicy): Promise<RotatingFile> {
    const file = new RotatingFile(path, policy);
    await file.#reopen().catch((error) => {
      if (error.code !== 'ENXIO') throw error;
    });
    return file;
  }

  /** A file takes all of the bytes or none, so that a full disk leaves no half line. */
  async write(bytes: Buffer): Promise<number> {
    const { file, before } = await this.#current();
    if (!before.isFile()) return (await file.write(bytes)).bytesWritten;
    try {
      await file.writeFile(bytes);
      if (this.#policy.sync) await file.datasync();
    } catch (error) {
      await file.truncate(before.size).catch(() => {});
      throw error;
    }
    // The bytes are written whether or not this works, and the next write tries it again.
    if (before.size + bytes.length >= this.#policy.maxBytes) await this.#rotate().catch(() => {});
    return bytes.length;
  }

  async close(): Promise<void> {
    await this.#file?.close().catch(() => {});
  }

  /** Looks before every write, so that logrotate needs to send no signal. */
  async #current(): Promise<{ file: FileHandle; before: Stats }> {
    const held = this.#file;
    const [before, named] = await Promise.all([held?.stat(), stat(this.#path).catch(() => null)]);
    if (held && before && before.ino === named?.ino && before.dev === named.dev) return { file: held, before };
    try {
      const file = await this.#reopen();
      return { file, before: await file.stat() };
    } catch (error) {
      // A file that was only renamed is better than none.
      if (held && before?.nlink) return { file: held, before };
      throw error;
    }
  }

  async #reopen(): Promise<FileHandle> {
    const file = await open(this.#path, FLAGS, 0o600);
    await this.close();
    this.#file = file;
    return file;
  }

  async #rotate(): Promise<void> {
    for (let n = this.#policy.keep; n > 0; n--) {
      await rename(n === 1 ? this.#path : `${this.#path}.${n - 1}`, `${this.#path}.${n}`).catch((error) => {
        if (error.code !== 'ENOENT') throw error;
      });
    }
    await this.#reopen();
  }
}
