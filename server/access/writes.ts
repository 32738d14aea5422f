import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { RsaError } from '../../core/index.js';
import type { Store, Writer } from '../store/store.js';
import type { Locks } from '../util/locks.js';
import type { Caller } from './principal.js';

/** The parts of the server that a caller's write uses. */
export interface WriteServices {
  readonly store: Store;
  readonly locks: Locks;
}

const MAX_WAITING = 1024;
const USUAL_WRITE_MS = 2;
const MAX_WRITE_CHARGE_MS = 60;
const TOO_MANY = new RsaError('RSAD_R_OVERLOADED', 'overloaded: too many of your changes are waiting', {
  retryAfterMs: 250,
});

/** A write that does not happen if its principal was revoked while it waited. */
export function writeUnlessRevoked<T>(
  store: Store,
  { principal }: Caller,
  work: (writer: Writer) => Promise<T>,
): Promise<T> {
  return store.write((writer) => {
    const lapse = principal.lapse();
    if (lapse) throw lapse;
    return work(writer);
  });
}

/** What a write costs depends on the disk, so it is measured, as the time for which the main thread was busy. */
async function writeGivingWay<T>(store: Store, caller: Caller, work: (writer: Writer) => Promise<T>): Promise<T> {
  const { turns } = caller.principal;
  await turns.next();
  const before = performance.eventLoopUtilization();
  try {
    return await writeUnlessRevoked(store, caller, work);
  } finally {
    // In one long stretch more calls arrive, and each waits longer, so the harm grows as its square.
    const ms = performance.eventLoopUtilization(before).active;
    turns.use(Math.min(ms * Math.max(ms / USUAL_WRITE_MS, 1), MAX_WRITE_CHARGE_MS));
  }
}

/**
 * A write on a caller's behalf. Each principal has one in the store's queue at a time, so that a flood of them delays
 * nobody else's by more than one.
 */
export async function writeInTurn<T>(
  { store, locks }: WriteServices,
  caller: Caller,
  work: (writer: Writer) => Promise<T>,
): Promise<T> {
  const { principal } = caller;
  if (principal.waitingWrites >= MAX_WAITING) throw TOO_MANY;
  principal.waitingWrites++;
  try {
    return await locks.run(`writes ${principal.record.id}`, async () => {
      if (!principal.hasGrants) return writeGivingWay(store, caller, work);
      // SQLite is synchronous: without this, a run of writes would keep the sockets from being read.
      await nextTurn();
      return writeUnlessRevoked(store, caller, work);
    });
  } finally {
    principal.waitingWrites--;
  }
}
