import { closeSync, existsSync, fstatSync, ftruncateSync, openSync, renameSync, writeFileSync } from 'node:fs';

/** Appends to a file. A full one moves to FILE.1, that to FILE.2, and so on; the oldest is lost. */
export class RotatingFile {
  readonly #path: string;
  readonly #maxBytes: number;
  readonly #keep: number;
  #fd: number;

  constructor(path: string, maxBytes: number, keep: number) {
    this.#path = path;
    this.#maxBytes = maxBytes;
    this.#keep = keep;
    this.#fd = openSync(path, 'a', 0o600);
  }

  /** Writes all of the text or none of it, so that a full disk leaves no half line. */
  write(text: string): void {
    const before = fstatSync(this.#fd);
    try {
      writeFileSync(this.#fd, text);
    } catch (error) {
      if (before.isFile()) ftruncateSync(this.#fd, before.size);
      throw error;
    }
    if (before.isFile() && before.size + text.length >= this.#maxBytes) this.#rotate();
  }

  #rotate(): void {
    for (let n = this.#keep; n > 0; n--) {
      const from = n === 1 ? this.#path : `${this.#path}.${n - 1}`;
      if (existsSync(from)) renameSync(from, `${this.#path}.${n}`);
    }
    const next = openSync(this.#path, 'a', 0o600);
    closeSync(this.#fd);
    this.#fd = next;
  }

  close(): void {
    closeSync(this.#fd);
  }
}
