// Scratch keys: RSA_new's keys, which belong to one principal and last as long as their lease is renewed.

import { randomUUID } from 'node:crypto';
import { invalid, rsaError } from '../../core/internal.js';
import { MAX_LEASES_PER_CALL } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import { writeInTurn } from '../access/writes.js';
import { newRecord, newVersion } from '../model/key-records.js';
import type { KeyDump, KeyRef } from '../model/loaded-key.js';
import { countScratchKeys, deleteKey, extendLeases, insertKey, saveVersion, updateKey } from '../store/key-rows.js';
import { SCRATCH_ID } from './cache.js';
import { currentKey, leaseEnd } from './changes.js';
import type { KeyServices } from './services.js';

type ScratchServices = Pick<KeyServices, 'settings' | 'store' | 'locks' | 'keys'>;

function leaseSeconds({ settings }: ScratchServices): number {
  return Math.floor(settings.scratchLease);
}

export async function storeScratchKey(
  services: ScratchServices,
  caller: Caller,
  dump: KeyDump,
): Promise<{ key: KeyRef; leaseSeconds: number }> {
  const owner = caller.principal.record.id;
  const record = newRecord(randomUUID(), dump, { owner });
  const { scratchQuota } = services.settings;
  await writeInTurn(services, caller, async (writer) => {
    if ((await countScratchKeys(writer, owner)) >= scratchQuota) {
      throw rsaError('RSAD_R_QUOTA_EXCEEDED', `a principal may hold ${scratchQuota} scratch keys; RSA_free some`);
    }
    await insertKey(writer, record, leaseEnd(services));
    await saveVersion(writer, record.id, newVersion(1, dump));
  });
  return {
    key: { name: '', id: record.id, version: 0, revision: record.revision },
    leaseSeconds: leaseSeconds(services),
  };
}

/** A named key's references are counted by its clients alone. */
export async function changeReferences(
  services: ScratchServices,
  caller: Caller,
  ref: KeyRef | null,
  by: 1 | -1,
): Promise<void> {
  const { record } = await services.keys.load(ref, caller.principal);
  if (record.name !== null) return;
  await writeInTurn(services, caller, async (writer) => {
    const current = await currentKey(writer, record);
    const references = current.references + by;
    if (references === 0) await deleteKey(writer, current);
    else await updateKey(writer, { ...current, references, revision: current.revision + 1 }, leaseEnd(services), false);
  });
}

export async function renewLeases(
  services: ScratchServices,
  caller: Caller,
  ids: string[],
): Promise<{ leaseSeconds: number }> {
  if (ids.length > MAX_LEASES_PER_CALL) invalid('ids', `at most ${MAX_LEASES_PER_CALL}`);
  const only = { owner: caller.principal.record.id, ids: ids.filter((id) => SCRATCH_ID.test(id)) };
  if (only.ids.length > 0)
    await writeInTurn(services, caller, (writer) => extendLeases(writer, leaseEnd(services), only));
  return { leaseSeconds: leaseSeconds(services) };
}
