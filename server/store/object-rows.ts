// Which private keys in devices belong to which stored keys. When a key lets go of one, its row stays as a sealed
// tombstone until the device has removed it: a crash forgets nothing, and nothing else makes the server destroy one.

import { rsaError } from '../../core/internal.js';
import type { DeviceObject } from '../model/key-records.js';
import type { Tables } from './schema.js';
import type { Place } from './sealer.js';
import { type Reader, unlessDamaged, type Writer } from './store.js';

type Row = Tables['device_objects'];

/**
 * What becomes of an object when no key has it. An orphan may belong to a change that has yet to commit, so once it is
 * destroyed its row stays, as 'gone', and that change fails.
 */
export type Fate = 'destroy' | 'keep' | 'destroy-orphan' | 'gone';

/** What is sealed about an object. This shape is part of the store's format. */
export interface ObjectRecord extends DeviceObject {
  /** Null in a tombstone. */
  keyId: string | null;
  version: number;
  fate: Fate;
  /** It is a scratch key's, and those leave no events. */
  scratch: boolean;
}

/** Where an object's record is sealed. */
export const objectPlace = (reference: string, keyId: string | null): Place => ['object', reference, keyId];

/** Fails as damage if any column was changed. */
export function openObject(reader: Reader, { reference, key_id, record }: Row): ObjectRecord {
  return reader.unseal(record, objectPlace(reference, key_id), 'record of a key in a device');
}

/** The records of those rows that are not damaged. */
function openSound(reader: Reader, rows: Row[]): ObjectRecord[] {
  return rows.flatMap((row) => unlessDamaged(() => openObject(reader, row)) ?? []);
}

/** Adds the object's row, or replaces it. */
export async function saveObject(writer: Writer, object: ObjectRecord): Promise<void> {
  const { reference, keyId } = object;
  const values = { key_id: keyId, record: writer.seal(object, objectPlace(reference, keyId)) };
  await writer.db
    .insertInto('device_objects')
    .values({ reference, ...values })
    .onConflict((on) => on.column('reference').doUpdateSet(values))
    .execute();
  if (keyId === null && object.fate !== 'gone') writer.changes.push({ kind: 'objects' });
}

/** Null if the store has no row for it. */
export async function findObject(reader: Reader, reference: string): Promise<ObjectRecord | null> {
  const row = await reader.db
    .selectFrom('device_objects')
    .selectAll()
    .where('reference', '=', reference)
    .executeTakeFirst();
  return row ? openObject(reader, row) : null;
}

async function objectsOfKey(reader: Reader, keyId: string): Promise<ObjectRecord[]> {
  return openSound(
    reader,
    await reader.db.selectFrom('device_objects').selectAll().where('key_id', '=', keyId).execute(),
  );
}

async function deleteObject({ db }: Writer, reference: string): Promise<void> {
  await db.deleteFrom('device_objects').where('reference', '=', reference).execute();
}

/** Records what a version now refers to, and lets go of what it referred to before. */
export async function bindObject(
  writer: Writer,
  key: { id: string; name: string | null },
  version: number,
  object: DeviceObject | null,
): Promise<void> {
  for (const held of await objectsOfKey(writer, key.id)) {
    if (held.version === version && held.reference !== object?.reference)
      await saveObject(writer, { ...held, keyId: null });
  }
  if (!object) return;
  const holder = await findObject(writer, object.reference);
  if (!holder) {
    await saveObject(writer, { ...object, keyId: key.id, version, fate: 'destroy', scratch: key.name === null });
  } else if (holder.fate === 'destroy-orphan' || holder.fate === 'gone') {
    throw rsaError('RSAD_R_CONFLICT', 'that key in the device was destroyed as an orphan meanwhile; try again');
  } else if (holder.keyId !== key.id || holder.version !== version) {
    const state = holder.keyId ? 'is already in use under another name' : 'is still being released';
    throw rsaError('RSAD_R_KEY_EXISTS', `that key in the device ${state}`);
  }
}

/** Leaves a tombstone for each object of a key that is being destroyed. */
export async function releaseObjects(writer: Writer, keyId: string): Promise<void> {
  for (const held of await objectsOfKey(writer, keyId)) await saveObject(writer, { ...held, keyId: null });
}

/** The object has been seen in its device again, as after a restore of the device. */
export async function reviveObject(writer: Writer, reference: string): Promise<void> {
  if ((await findObject(writer, reference))?.fate === 'gone') await deleteObject(writer, reference);
}

/** The objects that this key has now are to stay in their device when it is destroyed. */
export async function keepObjects(writer: Writer, keyId: string): Promise<void> {
  for (const held of await objectsOfKey(writer, keyId)) await saveObject(writer, { ...held, fate: 'keep' });
}

/** Leaves a tombstone for each of the objects that the store does not know. */
export async function abandonObjects(
  writer: Writer,
  objects: DeviceObject[],
  fate: 'destroy' | 'destroy-orphan',
): Promise<void> {
  for (const { method, reference } of objects) {
    if (fate === 'destroy-orphan') await reviveObject(writer, reference);
    if (await findObject(writer, reference)) continue;
    await saveObject(writer, { method, reference, keyId: null, version: 0, fate, scratch: false });
  }
}

/** One page of the tombstones, in order, from after the reference `after`. `last` is null on the last page. */
export async function tombstones(
  reader: Reader,
  after: string,
  limit: number,
): Promise<{ objects: ObjectRecord[]; last: string | null }> {
  const rows = await reader.db
    .selectFrom('device_objects')
    .selectAll()
    .where('key_id', 'is', null)
    .where('reference', '>', after)
    .orderBy('reference')
    .limit(limit)
    .execute();
  const objects = openSound(reader, rows).filter(({ fate }) => fate !== 'gone');
  return { objects, last: rows[limit - 1]?.reference ?? null };
}

/** Ends a tombstone whose work is done. False if another replica has. */
export async function forgetObject(writer: Writer, reference: string): Promise<boolean> {
  const object = await findObject(writer, reference);
  if (!object || object.keyId !== null || object.fate === 'gone') return false;
  if (object.fate === 'destroy-orphan') await saveObject(writer, { ...object, fate: 'gone' });
  else await deleteObject(writer, reference);
  return true;
}
