// Writes lines without ever blocking the main thread or throwing, whatever their reader or their disk does.
import { write } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

/** About 90,000 audit records. */
const MAX_WAITING_BYTES = 16 * 1024 * 1024;
const MAX_WRITE_BYTES = 1024 * 1024;
/** How soon a full pipe is tried again. The wait grows while it stays full. */
const RETRY_MS = { first: 1, last: 100 };
const STUCK_MS = 900;
const NEWLINE = 0x0a;

/** Where an output's bytes go. */
export interface Sink {
  /** Resolves with how many it took, which may be fewer than all. */
  write(bytes: Buffer): Promise<number>;
}

interface Piece {
  bytes: Buffer;
  done(error: unknown): void;
}

/** A queue of bounded size in front of a sink. A failure costs the lines that met it, and later ones are tried afresh. */
export class Output {
  readonly #sink: Sink;
  #queue: Piece[] = [];
  #waitingBytes = 0;
  #pumping: Promise<void> | undefined;
  /** When the write that is under way began. */
  #writingSince = Number.POSITIVE_INFINITY;
  /** Whether the last byte that went out left a line unfinished. */
  #midLine = false;

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  /** The system has not returned from a write, which would keep the process from exiting. */
  get isStuck(): boolean {
    return performance.now() - this.#writingSince > STUCK_MS;
  }

  /** `done` is called once, with null if all the lines were written. */
  write(lines: string, done: (error: unknown) => void): void {
    if (this.#waitingBytes > MAX_WAITING_BYTES) {
      done(new Error('its reader or its disk has stalled'));
      return;
    }
    const bytes = Buffer.from(lines);
    this.#queue.push({ bytes, done });
    this.#waitingBytes += bytes.length;
    this.#pumping ??= this.#pump();
  }

  /** Resolves when nothing waits, or after `ms`. */
  async drain(ms: number): Promise<void> {
    const timer = new AbortController();
    await Promise.race([this.#pumping, sleep(ms, undefined, { signal: timer.signal }).catch(() => {})]);
    timer.abort();
  }

  async #pump(): Promise<void> {
    while (this.#queue.length > 0) {
      let size = 0;
      let count = 0;
      while (count < this.#queue.length && size < MAX_WRITE_BYTES) size += (this.#queue[count++] as Piece).bytes.length;
      const pieces = this.#queue.splice(0, count);
      const error = await this.#writeAll(pieces.map(({ bytes }) => bytes));
      this.#waitingBytes -= size;
      for (const { done } of pieces) done(error);
    }
    this.#pumping = undefined;
  }

  /** Resolves with the error, or null. */
  async #writeAll(parts: Buffer[]): Promise<unknown> {
    let rest = Buffer.concat(this.#midLine ? [Buffer.of(NEWLINE), ...parts] : parts);
    let retryMs = RETRY_MS.first;
    while (rest.length > 0) {
      try {
        this.#writingSince = performance.now();
        const taken = await this.#sink.write(rest).finally(() => {
          this.#writingSince = Number.POSITIVE_INFINITY;
        });
        this.#midLine = rest[taken - 1] !== NEWLINE;
        rest = rest.subarray(taken);
        retryMs = RETRY_MS.first;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return error;
        await sleep(retryMs, undefined, { ref: false });
        retryMs = Math.min(retryMs * 2, RETRY_MS.last);
      }
    }
    return null;
  }
}

function descriptorOutput(fd: number): Output {
  return new Output({ write: async (bytes) => (await promisify(write)(fd, bytes)).bytesWritten });
}

/** One for the process, so that logs and audit records never meet in the middle of a line. */
export const standardOutput: Output = descriptorOutput(1);
/** For what must be said when standard output is the trouble. */
export const standardError: Output = descriptorOutput(2);
