// A key on its way from a request to a worker.
import type { ErrorCode } from '../../core/index.js';
import type { Attributes, KeyRecord, VersionInfo } from './key-records.js';

/** How a request names a key. A scratch key has only an id, and version 0 is the primary. */
export interface KeyRef {
  name: string;
  id: string;
  version: number;
  revision: number;
}

/** One version of a key, ready to use. */
export interface LoadedKey {
  readonly record: KeyRecord;
  readonly info: VersionInfo;
  readonly snapshot: KeySnapshot;
}

/** A key's whole RSA object. */
export interface KeyDump extends Attributes {
  secret: string;
}

/** One version of a stored key, as a worker loads it. */
export interface KeySnapshot extends KeyDump {
  id: string;
  version: number;
  stamp: number;
  /** For a key that lacks its primes, so that no signing worker has to look for them. */
  completion?: Completion;
}

/** All of a key's numbers, as `encodeMaterial` writes them, or why they cannot be worked out. */
export type Completion = { secret: string } | { code: ErrorCode; message: string };
