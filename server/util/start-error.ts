import { messageOf } from '../../core/internal.js';
import { mayPass } from './passing-faults.js';

/** Why the server cannot start, or an offline command cannot run, in one plain sentence. */
export class StartError extends Error {
  override readonly name = 'StartError';

  constructor(sentence: string, options?: ErrorOptions) {
    super(sentence.replace(/\s*\n\s*/g, ' '), options);
  }

  /** The database is away, busy or not the primary, so a later start may work with nothing changed. */
  get isTemporary(): boolean {
    return mayPass(this.cause);
  }
}

const SYSTEM_ERRORS: Record<string, string> = {
  EACCES: 'permission was denied',
  EADDRINUSE: 'the port is already in use',
  EADDRNOTAVAIL: 'this machine does not have that address',
  EEXIST: 'a file is in the way',
  EISDIR: 'it is a directory',
  ENOENT: 'it does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of the path is not a directory',
  ENOTFOUND: 'the host name is not known',
  EROFS: 'the file system is read-only',
};

/** An error as the end of a sentence. */
export function inWords(error: unknown): string {
  return SYSTEM_ERRORS[(error as NodeJS.ErrnoException | null)?.code ?? ''] ?? messageOf(error).replace(/\.$/, '');
}

/** Runs a step, and turns its failure into "Cannot WHAT: WHY." */
export async function attempt<T>(what: string, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw error instanceof StartError ? error : new StartError(`Cannot ${what}: ${inWords(error)}.`, { cause: error });
  }
}
