// The two ways in which a stored key changes: inside one transaction, or by way of a worker.
import { rsaError } from '../../core/errors/rsa-error.js';
import type { Caller } from '../access/principal.js';
import { writeFor } from '../access/writes.js';
import type { Services } from '../app/services.js';
import { type KeyRecord, newVersion } from '../model/key-records.js';
import type { KeyDump } from '../pool/protocol.js';
import { findKey, findVersion, saveVersion, updateKey } from '../store/key-rows.js';
import type { Event, Writer } from '../store/store.js';
import type { KeyRef, LoadedKey } from './cache.js';
import { dueAt, nameOf } from './policy.js';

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

export function leaseEnd({ settings }: Services): number {
  return Date.now() + Math.ceil(settings.scratchLease * 1000);
}

export async function currentKey(writer: Writer, { id, name }: Pick<KeyRecord, 'id' | 'name'>): Promise<KeyRecord> {
  const key = await findKey(writer, 'id', id);
  if (!key) throw rsaError('RSAD_R_KEY_NOT_FOUND', `${name ?? 'the scratch key'} was just destroyed`);
  return key;
}

/** `decide` sees the key as it is in the transaction, and returns null to leave it so. */
export async function editKey(
  services: Services,
  caller: Caller,
  key: Pick<KeyRecord, 'id' | 'name'>,
  decide: (current: KeyRecord, writer: Writer) => Edit | null | Promise<Edit | null>,
): Promise<KeyRecord> {
  let restricts = false;
  const record = await writeFor(services, caller, async (writer) => {
    const current = await currentKey(writer, key);
    const edit = await decide(current, writer);
    if (!edit) return current;
    const next = { ...current, ...edit.changes, revision: current.revision + 1 };
    restricts = edit.restricts ?? false;
    await updateKey(writer, next, next.name === null ? leaseEnd(services) : dueAt(next), restricts);
    if (next.name !== null)
      writer.events.push({ principal: caller.principal.record.name, key: next.name, ...edit.event });
    return next;
  });
  // Queued work was recalled at the commit. What a worker already had must end before the caller hears of success.
  if (restricts) await services.pool.finishedWith(key.id);
  return record;
}

/**
 * Changes what a key's RSA object holds. `rework` may take long or run a plugin, so it runs outside the
 * transaction, and again if the key changed meanwhile.
 */
export async function reworkKey(
  services: Services,
  caller: Caller,
  ref: KeyRef | null,
  event: Edit['event'],
  rework: (key: LoadedKey) => Reworked | Promise<Reworked>,
): Promise<{ revision: number }> {
  const { record } = await services.keys.load(ref, caller.principal);
  return services.locks.run(record.id, async () => {
    for (let tries = 0, revision = record.revision; tries < MAX_TRIES; tries++) {
      const loaded = await services.keys.load(
        { name: record.name ?? '', id: record.id, version: 0, revision },
        caller.principal,
      );
      const { secret = loaded.snapshot.secret, versions, ...attributes } = await rework(loaded);
      let applied = false;
      ({ revision } = await editKey(services, caller, record, async (current, writer) => {
        applied = current.stamp === loaded.record.stamp && current.latestVersion === loaded.record.latestVersion;
        if (!applied) return null;
        const changes = { ...attributes, stamp: current.stamp + 1, ...(versions && { exportable: false }) };
        // Otherwise, whatever a plugin did to a named key's numbers stays in that worker.
        for (const [version, numbers] of current.name === null ? [[1, secret] as const] : (versions ?? [])) {
          const { info, ...rest } = newVersion(version, { ...current, ...attributes, secret: numbers });
          const { createdAt, retired } = (await findVersion(writer, current.id, version))?.info ?? info;
          await saveVersion(writer, current.id, { ...rest, info: { ...info, createdAt, retired } });
        }
        return { changes, event };
      }));
      if (applied) return { revision };
    }
    throw rsaError('RSAD_R_CONFLICT', `${nameOf(record)} kept changing; try again`);
  });
}
