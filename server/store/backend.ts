import type { Clock } from './clock.js';
import type { Database, Dialect } from './schema.js';

/** How a replica hears of the others' writes. */
export interface Shared {
  readonly db: Database;
  /** Returns the way to stop. */
  listen(heard: () => void): () => void;
}

/** What differs between the databases. */
export interface Backend {
  readonly dialect: Dialect;
  readonly db: Database;
  readonly clock: Clock;
  /** Only where several servers may share the store. */
  readonly shared?: Shared;
  /** A transaction that runs alone, across all replicas, and is durable once it resolves. */
  write<T>(work: (tx: Database) => Promise<T>): Promise<T>;
  /** A view of one moment, which does not hold up other work. */
  snapshot<T>(work: (view: Database) => Promise<T>): Promise<T>;
  /** Soon removes the old copies of rows from the database's files, where that can be done. */
  scrub?(): void;
  close(): Promise<void>;
}

/** A place that holds a store, or could. Looking at it changes nothing. */
export interface Location {
  /** For messages. It holds no password. */
  readonly description: string;
  /** Reads an existing store, after checking that it is not damaged. Null if there is none. */
  inspect<T>(read: (db: Database) => Promise<T>): Promise<T | null>;
  /** Makes the store, whole or not at all. False if another process made it first. */
  create(fill: (tx: Database, dialect: Dialect) => Promise<void>): Promise<boolean>;
  open(): Backend;
  /** Gives up the place without having opened it, or after closing it. */
  release(): Promise<void>;
}
