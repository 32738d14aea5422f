// Removes the scratch keys whose leases have run out.
import { deleteKey, mendHints, tryOpenKey } from '../store/key-rows.js';
import { dueScratchRows, leaseEndOf, renewLeases } from '../store/lease-rows.js';
import type { Writer } from '../store/store.js';

/** Keys in one transaction, which holds the main thread while it runs on SQLite. */
const BATCH = 20;

/** Looks at some of the keys that are due. One whose lease is not known gets a new one, which ends at `freshLeaseEnd`. */
export async function collectScratchKeys(writer: Writer, now: number, freshLeaseEnd: number): Promise<void> {
  for (const row of await dueScratchRows(writer, now, BATCH)) {
    const key = tryOpenKey(writer, row);
    if (!key?.owner) {
      await mendHints(writer, row.id, { due_at: freshLeaseEnd });
      continue;
    }
    const until = leaseEndOf(writer, row);
    if (until === null) await renewLeases(writer, key.owner, [key.id], freshLeaseEnd);
    else if (until > now) await mendHints(writer, key.id, { due_at: until });
    else await deleteKey(writer, key);
  }
}
