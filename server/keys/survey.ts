// Goes through the whole store, at the start and then every hour, so that no edit to it stays unseen.
import type { KeyRecord } from '../model/key-records.js';
import { allKeys, checkStore } from '../store/integrity.js';
import { findKey, mendHints } from '../store/key-rows.js';
import { leaseEndOf } from '../store/lease-rows.js';
import type { Tables } from '../store/schema.js';
import type { Store } from '../store/store.js';
import { leaseEnd } from './changes.js';
import type { KeyServices } from './services.js';

/** Sets right the plain columns by which a scratch key is collected, and counted toward its quota. */
async function mendScratchHints(store: Store, key: KeyRecord, row: Tables['keys'], latest: number): Promise<void> {
  const wrongSize = row.extra_bytes !== (key.extraBytes ?? 0);
  // It is only looked at then, and stays for as long as its sealed lease says.
  const neverDue = typeof row.due_at !== 'number' || row.due_at > latest;
  if (!wrongSize && !neverDue) return;
  await store.write(async (writer) => {
    if (wrongSize) writer.damaged('the size of a scratch key was changed');
    const current = await findKey(writer, 'id', key.id);
    if (current)
      await mendHints(writer, key.id, { extra_bytes: current.extraBytes ?? 0, ...(neverDue && { due_at: latest }) });
  });
}

/** Shows each named key to `notice`, and mends the hints of scratch keys. It stops early once `stopped` says so. */
export function readAllKeys(
  services: Pick<KeyServices, 'store' | 'settings'>,
  notice: (key: KeyRecord) => void,
  stopped: () => boolean,
): Promise<void> {
  const { store } = services;
  return store.read(async (reader) => {
    for await (const { key, row } of allKeys(reader)) {
      if (stopped()) return;
      if (key.name !== null) notice(key);
      else await mendScratchHints(store, key, row, Math.max(leaseEnd(services), leaseEndOf(reader, row) ?? 0));
    }
  });
}

/** Raises the alarm for whatever is damaged. */
export function checkEverything(store: Store): Promise<void> {
  const { newestHead } = store;
  return store.snapshot((reader) => checkStore(reader, newestHead));
}
