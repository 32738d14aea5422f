// Scratch keys: RSA_new's keys, which belong to one principal and last as long as their lease is renewed.

import { randomUUID } from 'node:crypto';
import { invalid, rsaError } from '../../core/internal.js';
import { MAX_LEASES_PER_CALL } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import { writeInTurn } from '../access/writes.js';
import { extraBytesOf, newRecord, newVersion } from '../model/key-records.js';
import type { KeyDump, KeyRef } from '../model/loaded-key.js';
import { countScratchKeys, deleteKey, insertKey, saveVersion, updateKey } from '../store/key-rows.js';
import { renewLeases } from '../store/lease-rows.js';
import { SCRATCH_ID } from './cache.js';
import { checkScratchBytes, currentKey, leaseEnd } from './changes.js';
import { checkScratchAllowed } from './server-policy.js';
import type { KeyServices } from './services.js';

type ScratchServices = Pick<KeyServices, 'settings' | 'store' | 'locks' | 'keys'>;

function leaseSeconds({ settings }: ScratchServices): number {
  return Math.floor(settings.scratchLease);
}

/** Stores what `make` gives as a scratch key of the caller's. */
export async function addScratchKey(
  services: ScratchServices,
  caller: Caller,
  make: () => Promise<KeyDump>,
): Promise<{ key: KeyRef; leaseSeconds: number }> {
  checkScratchAllowed(services.settings, caller.principal);
  const dump = await make();
  const owner = caller.principal.record.id;
  const record = newRecord(randomUUID(), dump, { owner, extraBytes: extraBytesOf(dump) });
  const { scratchQuota } = services.settings;
  await writeInTurn(services, caller, async (writer) => {
    if ((await countScratchKeys(writer, owner)) >= scratchQuota) {
      throw rsaError('RSAD_R_QUOTA_EXCEEDED', `a principal may hold ${scratchQuota} scratch keys; RSA_free some`);
    }
    await checkScratchBytes(services, writer, owner, extraBytesOf(dump));
    await insertKey(writer, record, leaseEnd(services));
    await saveVersion(writer, record, newVersion(1, dump));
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
    else
      await updateKey(
        writer,
        { ...current, references, revision: current.revision + 1 },
        { dueAt: leaseEnd(services), restricts: false },
      );
  });
}

/** Keeps the caller's scratch keys for another lease. An id that is not one of them is ignored. */
export async function renewScratchKeys(
  services: ScratchServices,
  caller: Caller,
  ids: string[],
): Promise<{ leaseSeconds: number }> {
  if (ids.length > MAX_LEASES_PER_CALL) invalid('ids', `at most ${MAX_LEASES_PER_CALL}`);
  if (ids.length > 0) checkScratchAllowed(services.settings, caller.principal);
  const wellFormed = ids.filter((id) => SCRATCH_ID.test(id));
  if (wellFormed.length > 0)
    await writeInTurn(services, caller, (writer) =>
      renewLeases(writer, caller.principal.record.id, wellFormed, leaseEnd(services)),
    );
  return { leaseSeconds: leaseSeconds(services) };
}
