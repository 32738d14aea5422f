// The two ways in which a stored key changes: inside one transaction, or by way of a worker.

import { rsaError } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import { writeInTurn } from '../access/writes.js';
import type { Event } from '../model/events.js';
import { extraBytesOf, type KeyRecord, newVersion } from '../model/key-records.js';
import type { KeyDump, KeyRef, LoadedKey } from '../model/loaded-key.js';
import { findKey, findVersion, saveVersion, scratchBytes, updateKey } from '../store/key-rows.js';
import type { Writer } from '../store/store.js';
import { dueAt, nameOf } from './policy.js';
import type { KeyServices } from './services.js';

/** The parts of the server that a change to a key uses. */
export type ChangeServices = Pick<KeyServices, 'settings' | 'store' | 'locks' | 'pool' | 'keys'>;

export interface Edit {
  changes: Partial<KeyRecord>;
  /** For the audit chain, which records named keys only. */
  event: Pick<Event, 'action' | 'version' | 'details'>;
  /** The change may forbid an operation that is already queued. */
  restricts?: boolean;
}

/** `versions` has the numbers that remain of each version, once its private half has gone into a device. */
type Reworked = Partial<KeyDump> & { versions?: Map<number, string> };

/** Other replicas may keep changing the key while a worker has it. */
const MAX_TRIES = 5;

export function leaseEnd({ settings, store }: Pick<KeyServices, 'settings' | 'store'>): number {
  return store.clock.now() + Math.ceil(settings.scratchLease * 1000);
}

/** Refuses to let a principal's scratch keys grow by `added` bytes, if that is more than its quota has left. */
export async function checkScratchBytes(
  { settings }: Pick<KeyServices, 'settings'>,
  writer: Writer,
  owner: string,
  added: number,
): Promise<void> {
  if (added <= 0 || (await scratchBytes(writer, owner)) + added <= settings.scratchBytes) return;
  throw rsaError(
    'RSAD_R_QUOTA_EXCEEDED',
    `a principal's scratch keys may hold ${settings.scratchBytes} bytes of numbers and ex_data beyond 8 KiB each; RSA_free some`,
  );
}

export async function currentKey(writer: Writer, { id, name }: Pick<KeyRecord, 'id' | 'name'>): Promise<KeyRecord> {
  try {
    const key = await findKey(writer, 'id', id);
    if (!key) throw rsaError('RSAD_R_KEY_NOT_FOUND', `${name ?? 'the scratch key'} was just destroyed`);
    return key;
  } catch (error) {
    // A key that cannot be changed, and so not disabled, must not go on working from the cache.
    writer.changes.push({ kind: 'key', id, name, restricts: true });
    throw error;
  }
}

/** `decide` sees the key as it is in the transaction, and returns null to leave it so. */
export async function editKey(
  services: ChangeServices,
  caller: Caller,
  key: Pick<KeyRecord, 'id' | 'name'>,
  decide: (current: KeyRecord, writer: Writer) => Edit | null | Promise<Edit | null>,
): Promise<KeyRecord> {
  let restricts = false;
  const record = await writeInTurn(services, caller, async (writer) => {
    const current = await currentKey(writer, key);
    const edit = await decide(current, writer);
    if (!edit) return current;
    const next = { ...current, ...edit.changes, revision: current.revision + 1 };
    restricts = edit.restricts ?? false;
    await updateKey(writer, next, { dueAt: next.name === null ? leaseEnd(services) : dueAt(next), restricts });
    if (next.name !== null)
      writer.events.push({ principal: caller.principal.record.name, key: next.name, ...edit.event });
    return next;
  });
  // Queued work was recalled at the commit. What a worker already had must end before the caller hears of success.
  if (restricts) await services.pool.finishedWith(key.id);
  return record;
}

/** Stores new numbers for some of a key's versions, which keep their age, state and certificates. */
async function saveNumbers(writer: Writer, key: KeyRecord, secrets: Map<number, string>): Promise<void> {
  for (const [version, secret] of secrets) {
    const { info, object } = newVersion(version, { secret, flags: key.flags, method: key.method });
    const old = await findVersion(writer, key.id, version);
    if (old?.secret !== secret) writer.erases = true;
    const { createdAt, retired, requestId, certificate } = old?.info ?? info;
    await saveVersion(writer, key, { secret, object, info: { ...info, createdAt, retired, requestId, certificate } });
  }
}

/** Saves what was made from `basis`, unless the key's RSA object or versions have changed since that was read. */
async function saveIfUnchanged(
  services: ChangeServices,
  caller: Caller,
  basis: LoadedKey,
  reworked: Reworked,
  event: Edit['event'],
): Promise<{ saved: boolean; revision: number }> {
  const { secret = basis.snapshot.secret, versions, ...attributes } = reworked;
  let saved = false;
  const { revision } = await editKey(services, caller, basis.record, async (current, writer) => {
    saved = current.stamp === basis.record.stamp && current.latestVersion === basis.record.latestVersion;
    if (!saved) return null;
    const changes: Partial<KeyRecord> = { ...attributes, stamp: current.stamp + 1 };
    if (versions) changes.exportable = false;
    if (current.owner !== null) {
      changes.extraBytes = extraBytesOf({ exData: attributes.exData ?? current.exData, secret });
      await checkScratchBytes(services, writer, current.owner, changes.extraBytes - (current.extraBytes ?? 0));
    }
    // A named key's numbers change only by going into a device. Whatever else a plugin did to them stays in that worker.
    const secrets = current.name === null ? new Map([[1, secret]]) : (versions ?? new Map());
    await saveNumbers(writer, { ...current, ...attributes }, secrets);
    // A method or its ex_data may forbid what is queued. A scratch key's own calls keep their order instead.
    return { changes, event, restricts: current.name !== null };
  });
  return { saved, revision };
}

/**
 * Changes what a key's RSA object holds. `rework` may take long or run a plugin, so it runs outside the
 * transaction, and again if the key changed meanwhile.
 */
export async function reworkKey(
  services: ChangeServices,
  caller: Caller,
  ref: KeyRef | null,
  event: Edit['event'],
  rework: (key: LoadedKey) => Reworked | Promise<Reworked>,
): Promise<{ revision: number }> {
  const { record } = await services.keys.load(ref, caller.principal);
  return services.locks.run(record.id, async () => {
    let { revision } = record;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const newest = { name: record.name ?? '', id: record.id, version: 0, revision };
      const basis = await services.keys.load(newest, caller.principal);
      const outcome = await saveIfUnchanged(services, caller, basis, await rework(basis), event);
      revision = outcome.revision;
      if (outcome.saved) return { revision };
    }
    throw rsaError('RSAD_R_CONFLICT', `${nameOf(record)} kept changing; try again`);
  });
}
