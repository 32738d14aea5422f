// Which private keys in devices belong to which stored keys. A row whose key is gone stays, with no key, until the
// device has removed its object, so that a crash between the two forgets nothing.

import { rsaError } from '../../core/internal.js';
import type { DeviceObject } from '../model/key-records.js';
import type { Fate } from './schema.js';
import type { Reader, Writer } from './store.js';

/** Records what a version now refers to, and lets go of what it referred to before. */
export async function bindObject(
  { db }: Writer,
  keyId: string,
  version: number,
  object: DeviceObject | null,
): Promise<void> {
  const own = db
    .updateTable('key_objects')
    .set({ key_id: null })
    .where('key_id', '=', keyId)
    .where('version', '=', version);
  await own.where('reference', '!=', object?.reference ?? '').execute();
  if (!object) return;
  const holder = await db
    .selectFrom('key_objects')
    .select(['key_id', 'version', 'fate'])
    .where('reference', '=', object.reference)
    .executeTakeFirst();
  if (!holder)
    await db
      .insertInto('key_objects')
      .values({ ...object, key_id: keyId, version, fate: 'destroy' })
      .execute();
  else if (holder.fate === 'destroy-orphan' || holder.fate === 'gone')
    throw rsaError('RSAD_R_CONFLICT', 'that key in the device was destroyed as an orphan meanwhile; try again');
  else if (holder.key_id !== keyId || holder.version !== version) {
    throw rsaError(
      'RSAD_R_KEY_EXISTS',
      `that key in the device ${holder.key_id ? 'is already in use under another name' : 'is still being released'}`,
    );
  }
}

/** The object has been seen in its device again, as after a restore of the device. */
export async function reviveObject({ db }: Writer, reference: string): Promise<void> {
  await db.deleteFrom('key_objects').where('reference', '=', reference).where('fate', '=', 'gone').execute();
}

/** The objects that this key has now are to stay in their device when it is destroyed. */
export async function keepObjects({ db }: Writer, keyId: string): Promise<void> {
  await db.updateTable('key_objects').set({ fate: 'keep' }).where('key_id', '=', keyId).execute();
}

/** Marks objects for removal, except those that a key has. */
export async function abandonObjects(
  writer: Writer,
  objects: DeviceObject[],
  fate: 'destroy' | 'destroy-orphan',
): Promise<void> {
  for (const object of objects) {
    if (fate === 'destroy-orphan') await reviveObject(writer, object.reference);
    const values = { method: object.method, reference: object.reference, key_id: null, version: 0, fate };
    const { numInsertedOrUpdatedRows } = await writer.db
      .insertInto('key_objects')
      .values(values)
      .onConflict((on) => on.doNothing())
      .executeTakeFirst();
    if (numInsertedOrUpdatedRows) writer.changes.push({ kind: 'objects' });
  }
}

/** A page of them, in order, from after the reference `after`. */
export function abandonedObjects(
  { db }: Reader,
  methods: string[],
  after: string,
  limit: number,
): Promise<(DeviceObject & { fate: Fate })[]> {
  return db
    .selectFrom('key_objects')
    .select(['method', 'reference', 'fate'])
    .where('key_id', 'is', null)
    .where('fate', '!=', 'gone')
    .where('method', 'in', methods)
    .where('reference', '>', after)
    .orderBy('reference')
    .limit(limit)
    .execute();
}

export async function forgetObject({ db }: Writer, reference: string): Promise<void> {
  await db
    .updateTable('key_objects')
    .set({ fate: 'gone' })
    .where('reference', '=', reference)
    .where('fate', '=', 'destroy-orphan')
    .execute();
  await db
    .deleteFrom('key_objects')
    .where('reference', '=', reference)
    .where('key_id', 'is', null)
    .where('fate', '!=', 'gone')
    .execute();
}

export async function isKnownObject({ db }: Reader, reference: string): Promise<boolean> {
  const row = await db.selectFrom('key_objects').select('fate').where('reference', '=', reference).executeTakeFirst();
  return row !== undefined && row.fate !== 'gone';
}
